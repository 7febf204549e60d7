#!/usr/bin/env bats

load helper
load bits

# frames WORD...: as characters, a frame of 20 bits for each word of 7.
frames() {
    printf '%s0000000000000' "$@"
}

GOOD=1110100 BAD=0000000

@test "with no options it finds our formats at any offset and polarity" {
    for vector in slots-v1.tdm link-v1.link; do
        basenc --base2msbf -w 0 "$VECTORS/$vector" >bits
        { echo 101 && cat bits; } | pack | fawsync --strict | cmp - "$VECTORS/$vector"
        { noise 300000 && { echo 1011001 && tr 01 10 <bits; } | pack; } | fawsync | cmp - "$VECTORS/$vector"
    done
    link_pictures 1 | tdmmux -f link --word 0x47 >other
    tail -c +100 other | fawsync | cmp - <(tail -c +133 other)
}

@test "only whole frames come out, each on a byte boundary, or unpacked" {
    echo "011$(frames $GOOD $GOOD $GOOD)${GOOD}000" >bits
    assert_equal "$(pack <bits | fawsync --word $GOOD --frame-bits 20 | od -An -tx1 | xargs)" \
        'e8 00 00 e8 00 00 e8 00 00'
    tr -d '\n' <bits | head -c 63 | tr 01 '\0\1' >unpacked
    assert_equal "$(fawsync --unpacked --word 11x0x00 --frame-bits 20 unpacked | tr '\0\1' 01)" \
        "$(frames $GOOD $GOOD $GOOD)"
    assert_equal "$(pack <bits | fawsync -n 2 --word $GOOD --frame-bits 20 | wc -c)" 6
    assert_error 1 'not a bit' fawsync --unpacked "$VECTORS/link-v1.link"
}

@test "--preset classic walks the hardware's table, to the bit" {
    frames $GOOD $BAD $GOOD $GOOD $BAD $GOOD $GOOD $GOOD $GOOD $BAD $GOOD $BAD $BAD $GOOD $BAD $BAD $BAD $GOOD \
        $BAD $BAD $BAD $BAD $GOOD | pack >in
    fawsync -q --preset classic --word $GOOD --frame-bits 20 --trace trace in >out
    assert_equal "$(cut -f 3 trace | xargs)" '1 0 1 2 0 1 2 4 4 5 4 5 6 4 5 6 7 4 5 6 7 0 1'
    assert_equal "$(head -n 2 trace)" $'0\t1\t1\n20\t0\t0'
    assert_equal "$(wc -c <out)" "$((13 * 3))"
}

@test "an imitation delays the classic search, and not the default one" {
    { echo ${GOOD}000 && frames $GOOD $GOOD $GOOD $GOOD $GOOD; } | pack >in
    fawsync --word $GOOD --frame-bits 20 --summary in >default.json
    fawsync --preset classic --word $GOOD --frame-bits 20 --summary in >classic.json
    assert_summary default.json time_to_lock_bits 57
    assert_summary classic.json time_to_lock_bits 77
}

@test "--lock, --lose, --errors and --polarity decide what counts" {
    count() {
        fawsync -q --word $GOOD --frame-bits 20 --summary "$@" in | jq -c '[.frames, .losses, .missed_words]'
    }
    frames $GOOD $GOOD $GOOD 1110101 1110101 $GOOD $GOOD $BAD $BAD $BAD $BAD | pack >in
    assert_equal "$(count)" '[7,1,2]'
    assert_equal "$(count --lose 2)" '[3,1,0]'
    assert_equal "$(count --lose 2 --lock 2)" '[5,2,0]'
    assert_equal "$(count --lose 2 --errors 1 --polarity normal)" '[7,1,0]'
    assert_error 1 'no lock' fawsync --word $GOOD --frame-bits 20 --lock 4 in
    assert_error 1 'no lock' fawsync --word $GOOD --frame-bits 20 --polarity inverted in
    run -3 fawsync --strict --word $GOOD --frame-bits 20 in -o out
}

@test "the ccsds preset takes its marker with errors, and e1 its pairs of frames" {
    for seed in 1 2 3 4 5; do printf '\32\317\374\34' && noise 1000 "$seed" && seq 10 | head -c 20; done >cadus
    { noise 1000 && cat cadus; } | fawsync --preset ccsds | cmp - cadus
    for seed in $(seq 8); do
        printf '\233' && noise 1000 "$seed" | head -c 31
        printf '\337' && noise 1000 "$seed" | tail -c 31
    done >pairs
    tail -c +20 pairs | fawsync --preset e1 | cmp - <(tail -c +65 pairs)
}

@test "--subchannel reads some bits of each byte" {
    frames $GOOD $GOOD $GOOD $GOOD | sed 's/../01&0101/g' | pack >in
    assert_equal "$(fawsync --subchannel 2-3 --word $GOOD --frame-bits 20 in | wc -c)" 12
    assert_error 1 'no lock in 80 bits' fawsync --subchannel 4-5 --word $GOOD --frame-bits 20 in
    assert_error 2 subchannel fawsync --subchannel 3-2 in
}

@test "--summary counts frames, losses and slips, and times the lock" {
    without 20000 1 "$VECTORS/link-v1.link" | tail -c +33 >in
    fawsync --summary in -o out >summary.json
    assert_equal "$(json_list '[.format, .frames, .losses, .slips, .time_to_lock_bits, .ber]' summary.json)" \
        '["link",511,1,1,2920,0]'
    assert_summary summary.json time_to_lock_s 345e-6 346e-6
    assert_equal "$(wc -c <out)" "$((511 * 132))"
}

@test "no lock is exit 1 with a hint, and leaves its summary and trace" {
    noise 5000000 >in
    assert_error 1 'no lock in 40000000 bits; .*--discover' fawsync in
    run -1 --separate-stderr fawsync --summary in
    assert_equal "$(jq .frames <<<"$output")" 0
    head -c 3000 in >short
    run -1 fawsync --preset classic --trace trace short
    assert [ -s trace ]
}

@test "--rate-word tells a good word from a bad one" {
    for word in 1110000 1110100; do
        fawsync --rate-word $word >good.json
        assert_summary good.json self_overlaps 0
    done
    fawsync --rate-word 1111111 --frame-bits 256 --polarity normal --ber 0.01 >bad.json
    assert_equal "$(jq -c .overlap_shifts bad.json)" '[1,2,3,4,5,6]'
    assert_summary bad.json false_lock_probability 1.22e-4 1.221e-4 # 256 / 128^3
    assert_summary bad.json miss_probability 0.0679 0.068           # 1 - 0.99^7
}

@test "--discover finds the frame length and the word, or says that there is none" {
    tail -c +40 "$VECTORS/link-v1.link" | fawsync --discover >found.json
    assert_equal "$(jq -c '[.frame_bits, .word, .word_hex, .first_frame_bit]' found.json)" '[1056,"10111000","0xB8",744]'
    tdmmux <(seq 9000) | unpack | fawsync --unpacked --discover >found.json
    assert_equal "$(jq -c '[.frame_bits, .word_hex]' found.json)" '[8192,"0xE9E8D720"]'
    noise 20000 >random
    head -c 20000 /dev/zero >zeros
    assert_error 1 'no word' fawsync --discover random
    assert_error 1 'no word' fawsync --discover zeros
}

@test "framings that make no sense are usage errors" {
    assert_error 2 frame-bits fawsync --word 0xB8B8 in
    assert_error 2 word fawsync --frame-bits 100 in
    assert_error 2 'not a word' fawsync --word 12 --frame-bits 100 in
    assert_error 2 'at most 64' fawsync --word 0x11223344556677889 --frame-bits 100 in
    assert_error 2 "word's 8" fawsync --word 0xB8 --frame-bits 7 in
    assert_error 2 'matches anything' fawsync --word 0xB8 --frame-bits 100 --errors 4 in
}

@test "frames come out while the input is still open" {
    mkfifo in out
    fawsync in -o out 3>&- &
    exec 5>in
    head -c 1320 "$VECTORS/link-v1.link" >&5
    timeout 60 head -c 1320 out | cmp - <(head -c 1320 "$VECTORS/link-v1.link")
    exec 5>&-
    wait $!
}

@test "--bit-rate is only for the summary" {
    assert_error 2 '--bit-rate needs --summary' fawsync --bit-rate 2048k "$VECTORS/link-v1.link"
}
