#!/usr/bin/env bats
# Whole chains of tools, joined by pipes and given no more options than a user would need.

load helper
load bits

@test "camera and microphone cross a noisy line with a wrong clock, and the link's pixels are exact" {
    set -o pipefail
    pgmramp -ellipse 768 576 >scene.pgm
    pgm2cvbs -n 4 -R 13.5M scene.pgm >camera
    sox -n -r 44100 -b 16 mic.wav synth 0.2 sine 700 vol 0.5
    adc8 camera | tdmmux -f link --audio mic.wav | tee sent | linecode -R 40M |
        impair --noise 0.08 --clock 500 | linecode -d | fawsync | tdmdemux --audio sound.wav | tee link.pgm |
        pgm2cvbs | cvbs2pgm >out.pgm
    tdmdemux sent | cmp - link.pgm
    assert_frame_count out.pgm 3
    assert_same_picture out.pgm scene.pgm 30
    sox mic.wav -r 8000 wanted.wav
    assert_between "$(sound_snr_db sound.wav wanted.wav)" 30 99 'the SNR of the sound'
}

@test "Manchester crosses an inverted, AC-coupled cable" {
    set -o pipefail
    link_pictures 1 >in.pgm
    tdmmux -f link in.pgm | linecode --code manchester |
        impair -r 67.584M --cable 3 --ac-couple 100k --invert --noise 0.02 | linecode -d | tdmdemux | cmp - in.pgm
}

@test "at a bit error rate of 1e-3 the link keeps its lock for 100,000 frames" {
    pgmmake 0.5 256 256 >grey.pgm
    yes grey.pgm | head -n 196 | xargs cat | tdmmux -f link | impair --ber 1e-3 | fawsync --summary >summary.json
    assert_summary summary.json losses 0
    assert_summary summary.json frames 100348 100352
    assert_summary summary.json ber 0.85e-3 1.15e-3
}

@test "a slip in a black, white or grey picture costs no frame but its own, which is concealed" {
    for grey in 0 1 0.5; do
        pgmmake "$grey" 256 256 | tdmmux -f link >sent
        tdmdemux sent >wanted.pgm
        for count in 1 -1; do
            impair --slip-at "200500:$count" sent | fawsync --summary -o aligned >summary.json
            assert_equal "$(jq -c '[.frames, .slips]' summary.json)" '[512,1]'
            assert_error 3 'partly concealed: 1$' tdmdemux aligned -o out.pgm
            cmp out.pgm wanted.pgm
        done
    done
}

@test "slots keep every channel's length through bit errors and slips" {
    noise 400000 >a
    tdmmux a a | impair --ber 1e-6 --slips 1e-6 | fawsync >received
    run -3 tdmdemux received -o one -o two
    assert_equal "$(wc -c <one) $(wc -c <two)" '400000 400000'
    assert_between "$(cat one two | cmp -l - <(cat a a) | wc -l)" 1000 40000 'the bytes lost'
}
