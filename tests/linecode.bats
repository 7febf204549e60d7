#!/usr/bin/env bats

load helper
load bits

levels() {
    od -An -v -td2 -w2 | awk '{ printf "%s", ($1 == 16384 ? "+" : $1 == -16384 ? "-" : $1 == 0 ? "0" : "?") }'
}

@test "NRZ is high for 1, Manchester rises for 1, and an edge within a sample is its mean" {
    assert_equal "$(printf '\260' | linecode --bit-rate 1k -R 2k | levels)" '++--++++--------'
    assert_equal "$(printf '\1\0' | linecode --unpacked --code manchester --bit-rate 1k -R 4k | levels)" '--++++--'
    assert_equal "$(printf '\1\0' | linecode --unpacked --bit-rate 2k -R 5k | levels)" '++0--'
    assert_equal "$(printf x | linecode | wc -c)" "$((8 * 8 * 2))"
}

@test "-d finds code and rate unaided, and gives back every bit" {
    noise 5000 >in
    for code in nrz manchester; do
        for rate in 33.792M 40M 500M; do
            linecode --code $code -R $rate in | linecode -d --strict | cmp - in
        done
    done
    assert_equal "$(echo 'hello, world' | linecode | linecode -d)" 'hello, world'
    unpack <in | head -c 1003 >bits
    linecode --unpacked bits | linecode -d --unpacked | cmp - bits
}

@test "a clock 500 ppm off is followed at 4 samples a bit, through sox's resampler" {
    noise 50000 >in
    for code in nrz manchester; do
        linecode --code $code --bit-rate 10k -R 160k in -o line.wav
        for rate in 39980 40020; do
            sox -V1 line.wav -r $rate -t s16 - | linecode -d -r 40k --bit-rate 10k | cmp - in
        done
    done
}

@test "containers and other types carry the waveform" {
    noise 2000 >in
    for name in line.wav line.flac line.u8 line.f32; do
        linecode --bit-rate 9600 -R 48k in -o $name
        linecode -d $name | cmp - in
    done
    sox line.wav stereo.wav remix 0 1
    linecode -d --channel 2 stereo.wav | cmp - in
    linecode -T s8 in | linecode -d -t s8 | cmp - in
}

@test "headerless floats are recognised, and 8 bits are not misread as 16" {
    noise 20000 >in
    linecode -R 40M -T f32 in | impair --snr 20 | linecode -d | cmp - in
    for rate in 33.792M 40M 67.584M 500M; do
        for type in u8 s8; do
            linecode -R $rate -T $type in >line
            assert_error 1 'give -t u8, s8' linecode -d line
            impair -q -t $type --snr 15 line >noisy
            assert_error 1 'give -t u8, s8' linecode -d noisy
        done
    done
    for gain in 0.002 0.02 1.9; do
        linecode -R 40M in | impair -q --snr 25 --gain $gain | linecode -d | cmp - in
    done
}

@test "a signal that cannot show its rate asks for it" {
    head -c 1000 /dev/zero >zeros
    linecode -R 40M zeros >line
    assert_error 1 'give -r, --bit-rate' linecode -d line
    linecode -d -r 40M line | cmp - zeros
    noise 100000 >random
    assert_error 1 'no clock' linecode -d random
    linecode -R 40M random >line
    assert_error 1 'no clock near 5 samples' linecode -d -r 40M --bit-rate 8M line
}

@test "rates and options that make no sense are usage errors" {
    assert_error 2 'from 2 to 4096' linecode -R 10M in
    assert_error 2 'from 4 to 4096' linecode -R 20M --code manchester in
    assert_error 2 decode linecode -r 40M in
    assert_error 2 decode linecode -d -R 40M in
}
