#!/usr/bin/env bats
# What cvbs2pgm makes of a good signal, and its options. receiver.bats has the bad signals.

load helper
load signals

size_of() {
    cvbs2pgm -q -n 1 "$@" | pamfile -size
}

# Prints the path of 20 frames in which a white box moves down and to the right.
film() {
    cached film.s16 bash -c 'for n in {0..19}; do
        pbmmake -white 60 60 | pnmpad -black -left $((40 + 30 * n)) -top $((40 + 20 * n)) -width 768 -height 576 |
            pamdepth -quiet 255; done | pgm2cvbs -R 13.5M | impair --snr 45'
}

@test "hacktv's colour bars have their colours in PAL, NTSC, PAL-M and SECAM" {
    for mode in pal:3 ntsc:3 525pal:10 secam:12; do
        cvbs2pgm --strict --colour "$(bars "${mode%:*}" 4)" -o bars.ppm
        assert_frame_count bars.ppm 4
        assert_bars bars.ppm "${mode#*:}"
    done
}

@test "the standards that hacktv lacks are told apart and decoded" {
    for standard in pal-n pal-60 ntsc-443; do
        pgm2cvbs -s $standard -R 20M "$(bars_picture)" -o signal.s16
        assert_summary signal.s16 standard $standard
        cvbs2pgm --colour signal.s16 -o bars.ppm
        assert_bars bars.ppm 3
    done
}

@test "-s ntsc-j takes away the setup" {
    cvbs2pgm -s ntsc-j --colour "$(bars ntsc 4)" -o bars.ppm
    assert_patch bars.ppm 94 35 '19 19 19' 1
}

@test "the default is PGM in square pixels, with no subcarrier left" {
    cvbs2pgm "$(bars pal 4)" >pal.pgm
    assert_equal "$(pamfile <pal.pgm)" $'stdin:\tPGM raw, 768 by 576  maxval 255'
    assert_equal "$(size_of "$(bars ntsc 4)")" '640 480'
    pamcut -left 500 -top 100 -width 56 -height 200 pal.pgm | pampick 0 >red.pgm
    assert_between "$(pamsumm -brief -min red.pgm)" 55 57
    assert_between "$(pamsumm -brief -max red.pgm)" 57 59
}

@test "every row of a picture comes back on its own row" {
    for size in pal:768:576 ntsc:640:480; do
        IFS=: read -r mode width height <<<"$size"
        pgmnoise -randomseed 1 1 "$height" | pamscale -nomix -width "$width" -height "$height" >rows.pgm
        cvbs2pgm -n 1 "$(hacktv_signal "$mode" "$RATE" 2 rows.pgm)" | pamcut -left 200 -width 200 -top 2 -bottom -3 >got.pgm
        pamcut -left 200 -width 200 -top 2 -bottom -3 rows.pgm >wanted.pgm
        assert_same_picture got.pgm wanted.pgm 40
    done
}

@test "any rate from 4 to 250 MS/s, with no whole number of samples a line" {
    for rate in 10.1M 17.9M 28.636M 54.3M 250M; do
        pgm2cvbs -R $rate "$(bars_picture)" | cvbs2pgm --colour >bars.ppm
        assert_bars bars.ppm 4
    done
    sox -D -t s16 -r "$RATE" -c 1 "$(bars pal 4)" -t s16 -r 4000000 low.s16
    cvbs2pgm low.s16 -o low.pgm
    assert_frame_count low.pgm 4
    assert_patch low.pgm 19 35 '169 169 169' 3
}

@test "only whole frames come out, the first and the last among them" {
    signal=$(bars pal 4)
    for cut in 0:2500:4 21:2479:4 30:2470:3 320:2180:3 0:2497:3 0:2498:4 600:1400:2; do
        IFS=: read -r first count frames <<<"$cut"
        lines pal "$signal" "$first" "$count" >cut.s16
        assert_decodes pal cut.s16 "$frames" 38
    done
}

@test "one field makes a picture, filled in, with a note" {
    lines pal "$(bars pal 4)" 313 312 >field.s16
    run -0 cvbs2pgm --colour field.s16 -o field.ppm
    assert_output --partial 'no whole frame; the picture is made of its 288 lines'
    assert_bars field.ppm 3
}

@test "a few lines tell their standard by their burst, and grey ones need to be told" {
    lines ntsc "$(bars ntsc 4)" 100 12 >few.s16
    run -0 cvbs2pgm --colour few.s16 -o few.ppm
    assert_output --partial 'its 12 lines'
    assert_equal "$(pamfile -size few.ppm)" '640 480'
    assert_patch few.ppm 19 2 '191 191 0' 10
    # White starts right after the burst, where SECAM's carrier would go on.
    ppmmake white 8 8 | pgm2cvbs -s ntsc -R 13.5M -o white.s16
    lines ntsc white.s16 100 12 >few.s16
    assert_summary few.s16 standard ntsc
    pgm2cvbs --mono -R 13.3333M "$(bars_picture)" | dd bs=1706 skip=100 count=12 status=none >grey.s16
    assert_error 1 'name it with -s' cvbs2pgm grey.s16
    assert_equal "$(size_of -s pal grey.s16)" '768 576'
    assert_equal "$(size_of -r 13.3333M grey.s16)" '768 576'
}

@test "--width, --fields, --full and --depth" {
    assert_equal "$(size_of --width 720 "$(bars ntsc 4)")" '720 480'
    assert_equal "$(size_of --full "$(bars pal 4)")" '945 625'
    assert_equal "$(size_of --full --width 720 "$(bars pal 4)")" '864 625'
    assert_equal "$(size_of --full --width 720 "$(bars ntsc 4)")" '858 525'
    assert_equal "$(size_of --fields "$(bars pal 4)")" '768 288'
    assert_equal "$(size_of --fields --deinterlace "$(bars pal 4)")" '768 576'
    assert_frame_count "$(bars pal 4)" 8 --fields
    for option in --width=320 --width=1440 --depth=16 --fields; do
        cvbs2pgm --colour $option "$(bars pal 4)" -o bars.ppm
        assert_bars bars.ppm 3
    done
    assert_equal "$(cvbs2pgm --depth 16 -n 1 "$(bars pal 4)" | pamfile)" $'stdin:\tPGM raw, 768 by 576  maxval 65535'
}

@test "--width 720 starts 132 samples after the sync, as BT.601 has it" {
    cvbs2pgm -n 1 --width 720 "$(bars pal 4)" >601.pgm
    cvbs2pgm -n 1 --width 720 --full "$(bars pal 4)" | pamcut -left 132 -width 720 -top 44 -height 576 >full.pgm
    assert_same_picture 601.pgm full.pgm 40
    cvbs2pgm -n 1 --width 720 --full --brightness 0.5 "$(bars pal 4)" | pamcut -top 100 -height 1 >row.pgm
    assert_between "$(pamcut -left 4 -right 58 row.pgm | pamsumm -brief -mean)" 17 19 sync
}

@test "--brightness, --contrast, --saturation and --hue" {
    signal=$(bars pal 4)
    cvbs2pgm -n 1 --colour --contrast 0.5 --brightness 0.2 "$signal" >out.ppm
    assert_patch out.ppm 19 35 '147 147 51' 2
    cvbs2pgm -n 1 --colour --saturation 0.5 "$signal" >out.ppm
    assert_patch out.ppm 69 35 '124 29 29' 2
    cvbs2pgm -n 1 --colour --hue 180 --saturation 0.25 "$signal" >out.ppm
    assert_patch out.ppm 69 35 '24 71 71' 2
    cvbs2pgm -n 1 --colour --hue 90 --saturation 0.25 "$signal" >out.ppm
    assert_patch out.ppm 69 35 '49 73 0' 3
}

@test "--average 4 halves the noise" {
    impair --snr 28 "$(bars pal 4)" >noisy.s16
    cvbs2pgm --colour --comb notch -n 1 "$(bars pal 4)" >clean.ppm
    one=$(picture_psnr noisy.s16 clean.ppm --comb notch -n 1)
    assert_frame_count noisy.s16 2 --average 3
    assert_same_picture noisy.s16 clean.ppm "$(jq -n "$one + 4")" --comb notch --average 4
}

@test "--deinterlace leaves a still alone and takes the comb off what moves" {
    assert_decodes pal "$(bars pal 4)" 4 30 --deinterlace
    for n in {0..5}; do
        pbmmake -white 100 576 | pnmpad -black -left $((100 * n + 50)) -width 768 | pamdepth -quiet 255
    done | pgm2cvbs --fields -R 13.5M >moving.s16
    cvbs2pgm --start 1 -n 1 moving.s16 >woven.pgm
    assert_patch woven.pgm 39 50 '127 127 127' 4
    cvbs2pgm --deinterlace moving.s16 | pampick 1 >remade.pgm
    assert_patch remade.pgm 39 50 '255 255 255' 4
    assert_patch remade.pgm 52 50 '0 0 0' 4
}

@test "--start counts pictures or seconds, in a file as in a pipe" {
    cvbs2pgm "$(film)" | pampick 15 16 >wanted.pgm
    cvbs2pgm --start 15 -n 2 "$(film)" >sought.pgm
    dribble 65536 <"$(film)" | cvbs2pgm --start 0.6s -n 2 >piped.pgm
    assert_same_picture sought.pgm wanted.pgm 50
    assert_same_picture piped.pgm wanted.pgm 50
    assert_error 1 'ends before --start' cvbs2pgm --start 20 "$(film)"
}

@test "the parts are the whole, also with a gap, the 3D comb or deinterlacing" {
    { lines pal "$(film)" 100 3000 && head -c 9000000 /dev/zero && cat "$(film)"; } >gap.s16
    for run in "$(film) 4 --deinterlace" "$(film) 2 --comb=3d" "gap.s16 5 --comb=2d"; do
        read -r signal parts option <<<"$run"
        cvbs2pgm -q "$option" "$signal" >whole.pgm
        for ((part = 1; part <= parts; part++)); do
            cvbs2pgm -q "$option" --part "$part/$parts" "$signal"
        done >parts.pgm
        assert_equal "$(wc -c <parts.pgm)" "$(wc -c <whole.pgm)"
        assert_same_picture parts.pgm whole.pgm 50
    done
    cvbs2pgm --part 2/400 gap.s16 >empty.pgm
    assert [ ! -s empty.pgm ]
    assert_error 2 'K from 1 to N' cvbs2pgm --part 0/4 gap.s16
    assert_error 1 'give --part a file' bash -c 'cat gap.s16 | cvbs2pgm --part 1/2'
}

@test "GNU parallel runs the parts, and resumes from its log" {
    parallel --will-cite --joblog log "[ {} != 2 ] && cvbs2pgm --part {}/3 $(film) -o {}.pgm" ::: 1 2 3 || true
    parallel --will-cite --joblog log --resume-failed "cvbs2pgm --part {}/3 $(film) -o {}.pgm && touch ran-{}" ::: 1 2 3
    assert_equal "$(echo ran-*)" ran-2
    cat 1.pgm 2.pgm 3.pgm >all.pgm
    assert_frame_count all.pgm 20
}

@test "a picture comes out while the input is still open" {
    mkfifo in out
    cvbs2pgm -q <in >out &
    exec 5>in 6<out
    cat "$(bars pal 4)" >&5 &
    timeout 60 head -c $((3 * (768 * 576 + 15))) <&6 >three.pgm
    exec 5>&- 6<&-
    wait
    assert_frame_count three.pgm 3
}

@test "grabber512 takes 512 samples from 9 us, of lines 32 to 287 and 345 to 600" {
    # Picture row 2k is line 23 + k, and row 2k + 1 is line 336 + k.
    pgmnoise -randomseed 2 1 576 | pamscale -nomix -width 768 -height 576 >rows.pgm
    cvbs2pgm --preset grabber512 -n 1 "$(hacktv_signal pal "$RATE" 2 rows.pgm)" >grab.pgm
    assert_equal "$(wc -c <grab.pgm)" $((262144 + 15))
    pamcut -left 100 -width 400 grab.pgm >got.pgm
    pamcut -left 100 -width 400 -top 18 -height 512 rows.pgm >wanted.pgm
    assert_same_picture got.pgm wanted.pgm 45
    # hacktv's picture starts at 10.4 us.
    cvbs2pgm --preset grabber512 -n 1 "$(bars pal 4)" | pamcut -top 100 -height 2 >row.pgm
    assert_equal "$(pamcut -right 12 row.pgm | pamsumm -brief -max)" 0
    assert_equal "$(pamcut -left 15 -right 60 row.pgm | pamsumm -brief -min)" 191
    assert_between "$(pamcut -left 350 -right 390 row.pgm | pamsumm -brief -max)" 150 180 'the unfiltered red'
}

@test "grabber256 takes lines 22 to 277 of one field" {
    pgmnoise -randomseed 2 1 288 | pamscale -nomix -width 768 -height 576 >rows.pgm
    cvbs2pgm --preset grabber256 "$(hacktv_signal pal "$RATE" 2 rows.pgm)" >grab.pgm
    assert_equal "$(wc -c <grab.pgm)" $((2 * (65536 + 15)))
    pamcut -left 50 -width 100 -top 2 grab.pgm >got.pgm
    pgmnoise -randomseed 2 1 288 | pamcut -top 1 -height 254 | pamscale -nomix -width 100 -height 254 >wanted.pgm
    assert_same_picture got.pgm wanted.pgm 45
}

@test "what is not video is called by its name" {
    : >empty
    head -c 3000000 /dev/zero >silence
    sox -R -n -r 48000 -t s16 noise synth 30 whitenoise
    sox -R -n -r 44100 -b 16 -t wav music synth 4 pluck C3 pluck G3
    sox -R -r "$RATE" -n -b 16 -t wav tone synth 1080000s sine 1000 vol 0.5
    assert_error 1 'empty' cvbs2pgm empty
    assert_error 1 'silence' cvbs2pgm silence
    assert_error 1 'noise' cvbs2pgm noise
    assert_error 1 'sound' cvbs2pgm music
    assert_error 1 'sound' cvbs2pgm tone
    assert_error 1 'text' cvbs2pgm "$ROOT/LICENSE"
}

@test "options that contradict each other" {
    assert_error 2 'grey' cvbs2pgm --colour -o x.pgm "$(bars pal 4)"
    assert_error 2 'cannot write .JPG' cvbs2pgm -o x.JPG "$(bars pal 4)"
    assert_error 2 'mono' cvbs2pgm --colour --mono "$(bars pal 4)"
    assert_error 2 'preset' cvbs2pgm --preset grabber256 --width 300 "$(bars pal 4)"
}
