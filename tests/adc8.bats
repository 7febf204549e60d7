#!/usr/bin/env bats
# adc8: levels, the formula of --vref, the presets' numbers, and the way back. unit/converter.c has the faults.

load helper

# sine RATE HZ PEAK: 60000 samples of f32.
sine() {
    sox -r "$1" -n -t f32 - synth 60000s sine "$2" vol "$3"
}

# codes_of 'VOLTS...' OPTION...: prints the code of each. They pass sox at an eighth, since it stops at 1.
codes_of() {
    printf '%s\n' "$1" | tr ' ' '\n' | awk 'BEGIN { print "; Sample Rate 1" } { print NR, $1 / 8 }' |
        sox -t dat - -t f32 - | impair -t f32 --gain 8 | adc8 -q -t f32 "${@:2}" | od -An -v -tu1 | xargs
}

# levels FILE SAMPLES-A-LINE: the mean codes of sync, back porch and the white bar on line 100.
levels() {
    od -An -v -tu1 -w1 -j $((99 * $2)) -N "$2" "$1" | awk -v us="$2" '{ t = NR * 64 / us }
        t > 1.5 && t < 3.5 { s += $1; ns++ } t > 8.7 && t < 9.6 { b += $1; nb++ } t > 13 && t < 15 { w += $1; nw++ }
        END { printf "%.0f %.0f %.0f\n", s / ns, b / nb, w / nw }'
}

# 100% bars.
bars() {
    cached adc8-bars.s16 pgm2cvbs -R 20M -n 2 <(printf 'P3 8 1 1  1 1 1  1 1 0  0 1 1  0 1 0  1 0 1  1 0 0  0 0 1  0 0 0\n' |
        pamscale -width 768 -height 576 -nomix)
}

@test "video is clamped to blanking 64 and 200 codes a volt, and 100% bars do not clip" {
    adc8 --stats "$(bars)" >out 2>stats
    assert_equal "$(levels out 1280)" '4 64 204'
    assert_summary stats clipped 0
    assert_summary stats max_code 249 254
    assert_summary stats samples 1600000
    assert_summary stats sinad_db null
    adc8 --bits 6 "$(bars)" >out
    assert_equal "$(levels out 1280)" '1 16 51'
}

@test "the clamp and AGC undo gain, offset, inversion and hum, in any type, and lose no sample" {
    for type in u8 u16 s16be f32; do
        impair --gain 0.6 --offset 0.1 --invert --hum 0.1 -T "$type" "$(bars)" | adc8 -q >out
        read -r sync blank white < <(levels out 1280)
        assert_between "$sync" 3 5
        assert_between "$blank" 63 65
        assert_between "$white" 200 208
        assert_equal "$(wc -c <out)" 1600000
    done
    { head -c 1000000 /dev/zero && tail -c +123457 "$(bars)"; } >late
    assert_equal "$(adc8 late | wc -c)" "$(($(wc -c <late) / 2))"
}

@test "--vref follows its formula, rounds halves up and saturates" {
    assert_equal "$(codes_of '-1 0 0.001953125 0.0019 0.5 0.994 0.997 3' --vref 0:1)" '0 0 1 0 128 254 255 255'
    assert_equal "$(codes_of '-2 -0.76 -0.75 0 0.74 2' --vref -1:1 --bits 2)" '0 0 1 2 3 3'
    assert_equal "$(codes_of '-0.01 0.01' --bits 1)" '0 1'
    adc8 --vref -0.5:1.5 "$(bars)" >out
    assert_equal "$(levels out 1280)" '26 64 154'
}

@test "a full-scale sine measures 6.02 N + 1.76 dB" {
    for bits in 6 7 8; do
        sine 1000000 10007 1 | adc8 -t f32 -r 1M --bits "$bits" --stats >/dev/null 2>stats
        assert_between "$(jq ".sinad_db - 6.02 * $bits - 1.76" stats)" -0.5 0.5
        assert_between "$(jq ".enob - $bits" stats)" -0.08 0.08
        assert_summary stats codes_used $((1 << bits))
        assert_summary stats tone_hz 10006.9 10007.1
        assert_summary stats clipped 0
    done
}

@test "-R filters, and --no-filter aliases" {
    sine 40000000 7000001 0.9 >tone
    adc8 -t f32 -r 40M -R 10M tone | tail -c +100 | head -c 14000 | od -An -v -tu1 -w1 | sort -u >codes
    assert_equal "$(xargs <codes)" '127 128'
    adc8 -t f32 -r 40M -R 10M --no-filter --stats tone >/dev/null 2>stats
    assert_summary stats samples 15000
    assert_summary stats tone_hz 2999990 3000010
    assert_summary stats tone_peak_lsb 115 115.4
}

@test "tda8708: 10 MHz; sync 0, blanking 64, white 213, peaks 248; a 1 V window without the clamp" {
    adc8 --preset tda8708 --inl 0 --dnl 0 --stats "$(bars)" >out 2>stats
    assert_equal "$(levels out 640)" '0 64 213'
    assert_summary stats max_code 248
    assert_summary stats rate_hz 10000000
    assert_summary stats samples 800000
    adc8 -q --preset tda8708 "$(bars)" >uneven
    assert_equal "$(cmp -l out uneven | awk '{ d = $2 - $3 } d != 0 { n++ } END { print (n > 1000) }')" 1
    assert_equal "$(codes_of '-0.3 0.2 0.7' --preset tda8708 -r 10M --no-clamp --inl 0 --dnl 0)" '0 128 255'
}

@test "ca3318: 5 MHz, no clamp, 5.5 mV a step; at 5 V a picture spans 36 codes" {
    adc8 -q --preset ca3318 "$(bars)" -o out.wav
    assert_equal "$(soxi -r out.wav) $(soxi -s out.wav) $(soxi -b out.wav)" '5e+06 400000 8'
    assert_equal "$(codes_of '-0.3 0 0.0055 0.55 0.7 1.4' --preset ca3318 -r 5M)" '0 0 1 101 128 255'
    assert_equal "$(codes_of '0 0.7' --preset ca3318 -r 5M --vref 5)" '0 36'
    assert_equal "$(adc8 -q --preset ca3318 -R 10M "$(bars)" | wc -c)" 800000
}

@test "ca3306x2: 7 bits at 5 MHz, with threshold N at N - 1/2 steps" {
    assert_equal "$(codes_of '0.0049 0.0051 0.6349 0.6351 1.2649 1.2651 2' --preset ca3306x2 -r 5M --vref 1.28)" \
        '0 1 63 64 126 127 127'
    assert_equal "$(adc8 -q --preset ca3306x2 "$(bars)" | wc -c)" 400000
}

@test "the presets alias, unless given --filter" {
    sine 20000000 4000001 0.5 | impair -t f32 --offset 0.7 >tone
    adc8 -t f32 -r 20M --preset ca3318 --stats tone >/dev/null 2>stats
    assert_summary stats tone_hz 999990 1000010
    adc8 -t f32 -r 20M --preset ca3318 --filter --stats tone >/dev/null 2>stats
    assert_summary stats tone_hz null
}

@test "-d is a ladder: V = Vref x code / 256" {
    assert_equal "$(printf '\0\1\200\377' | adc8 -d --vref 4 -T f32 | od -An -f | xargs)" '0 0.015625 2 3.984375'
    assert_equal "$(printf '\200' | adc8 -d --preset ca3318 | od -An -td2 | xargs)" 22937
    assert_error 1 'code 200 does not fit 7 bits' adc8 -d --bits 7 <(printf '\310')
}

@test "-d gives video back at its levels, whatever its bits and container" {
    adc8 "$(bars)" -o codes.flac
    adc8 -d codes.flac >back
    assert_same_picture back "$(bars)" 40
    adc8 --vref -0.32:0.96 back | cmp - <(adc8 "$(bars)")
    adc8 --bits 6 "$(bars)" | adc8 -d | adc8 --vref -0.32:0.96 >out
    assert_equal "$(levels out 1280)" '4 64 204'
}

@test "faults repeat by seed" {
    sine 1000000 10007 0.9 >tone
    for fault in --inl=1 --dnl=0.5 --jitter=50n --dither=1; do
        adc8 -t f32 -r 1M "$fault" --seed 5 tone >five
        adc8 -t f32 -r 1M "$fault" --seed 5 tone | cmp - five
        refute cmp -s five <(adc8 -t f32 -r 1M "$fault" --seed 6 tone)
    done
}

@test "no tone is taken for video, whatever its period" {
    for shape in 'sine 1000' 'sine 125' 'square 47' 'square 50 0 0 92' 'square 250 0 0 8' 'sawtooth 100' 'triangle 30'; do
        # shellcheck disable=SC2086 # the shape is several words
        sox -D -r 48000 -n -t s16 tone synth 20 $shape vol 0.5
        run -0 adc8 -v tone -o out
        assert_output 'adc8: not video, s16 at an unknown rate'
    done
}

@test "video is found after long silence, or with a long vertical sync" {
    pgm2cvbs --pattern bars -n 2 -R 10M >video
    { head -c 20000000 /dev/zero && cat video; } | adc8 >codes
    assert_equal "$(wc -c <codes)" 10800000
    assert_equal "$(syncsep --summary codes | jq '.blank_level | round')" 64
    run -0 bash -c 'head -c 210000000 /dev/zero | adc8 | wc -c'
    assert_line --index 0 --partial 'taken as plain samples'
    assert_line --index 1 105000000
    quad --preset classic -R 10M video >wall
    run -0 adc8 -v wall -o codes
    assert_output --partial 'pal, s16'
}

@test "endless input that is not video flows, and -n ends endless video" {
    assert_equal "$(sox -r 48000 -n -t s16 - synth sine 1000 vol 0.5 | adc8 | head -c 20000000 | wc -c)" 20000000
    assert_equal "$(pgm2cvbs --pattern bars --endless -R 10M | adc8 -n 3 | wc -c)" 1200000
}

@test "what cannot be known is asked for" {
    sine 1000000 10007 0.9 >tone
    adc8 tone | cmp - <(adc8 -t f32 tone)
    adc8 tone >codes
    assert_error 1 '8 bits.*give -t u8' adc8 codes
    assert_error 1 'first whole s16 sample' adc8 < <(printf x)
    assert_error 1 'first whole f32 sample' adc8 -t f32 < <(printf xyz)
    assert_error 1 'give it with -r' adc8 -t f32 -R 10M tone
    assert_error 1 'give it with -r' adc8 -t f32 --preset ca3318 tone
    assert_error 1 'no frames' adc8 -t f32 -n 1 tone
    assert_error 1 '^adc8: stdin: ' adc8 -s pal < <(head -c 99999 /dev/zero)
    assert_error 1 '32768 times' adc8 -t f32 -r 1 -R 1M tone
    sox -r 8000 -n -c 2 -b 16 two.wav synth 0.1 sine 440 vol 0.5
    assert_error 1 'choose one with --channel' adc8 two.wav
    assert_equal "$(adc8 --channel 2 two.wav | wc -c)" 800
    assert_error 1 'not u8 codes' adc8 -d --channel 1 two.wav
    assert_error 2 'HI must be above LO' adc8 --vref 1:0 tone
    assert_error 2 bits adc8 --bits 9 tone
    assert_error 2 'inl.*decode' adc8 -d --inl 1 tone
}
