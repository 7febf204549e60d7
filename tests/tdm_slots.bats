#!/usr/bin/env bats
# tdmmux and tdmdemux in the slots format.

load helper
load bits

three_channels() {
    noise 300000 1 >a
    head -c 100000 /dev/zero >b
    : >c
    tdmmux a b c >stream
}

@test "every channel comes back byte for byte, with under 3% overhead" {
    three_channels
    tdmdemux stream -o a2 -o b2 -o c2
    cmp a a2 && cmp b b2 && cmp c c2
    tdmdemux -c 1 <stream | cmp - a
    tdmdemux -f slots -c 2 -o b3 stream && cmp b b3
    assert_between "$(wc -c <stream)" 400000 412000
    assert_between "$(gzip <stream | wc -c)" 400000 420000 'the compressed size of scrambled zeros'
}

@test "the stored version 1 stream opens whole" {
    tdmdemux --strict "$VECTORS/slots-v1.tdm" -o 1 -o 2 -o 3
    seq 600 | cmp - 1
    assert_equal "$(cat 2 3)" 'the second channel'
}

@test "one channel needs no option, may be empty, and may itself be a multiplex" {
    tdmmux </dev/null | tdmdemux | cmp - /dev/null
    tdmmux "$VECTORS/slots-v1.tdm" | tdmdemux | cmp - "$VECTORS/slots-v1.tdm"
    tdmmux "$VECTORS/link-v1.link" | fawsync | tdmdemux | cmp - "$VECTORS/link-v1.link"
}

@test "32 channels fit, and 33 do not" {
    for n in $(seq 33); do seq "$((n * 40))" >"in$n"; done
    tdmmux in{1..32} >stream
    tdmdemux stream --output=out{1..32}
    for n in $(seq 32); do cmp "in$n" "out$n"; done
    assert_error 2 32 tdmmux in{1..33}
}

@test "--weights shares out the slots" {
    noise 200000 >a
    tdmmux --weights 3,1 a a >stream
    head -c "$((100 * 1024))" stream >start
    run -3 tdmdemux start -o one -o two
    assert_equal "$(wc -c <one) $(wc -c <two)" "$((75 * 1004)) $((25 * 1004))"
    assert_error 2 'one for each' tdmmux --weights 3 a a
    assert_error 2 weights tdmmux --weights 1.5,1 a a
    assert_error 2 weights tdmmux --weights 0,1 a a
}

@test "pipes give the same stream as files" {
    three_channels
    dribble 333 <a | tdmmux --wait 60 - <(dribble 7001 <b) c | cmp - stream
}

@test "frames are found at any bit offset, inverted and unpacked" {
    tdmmux <(seq 2000) | basenc --base2msbf -w 0 >bits
    { echo 10110 && tr 01 10 <bits; } | pack | tdmdemux | cmp - <(seq 2000)
    tr 01 '\0\1' <bits | tdmdemux --unpacked | cmp - <(seq 2000)
}

@test "lost frames become zeros in their place, and exit 3" {
    seq 30000 >a
    tdmmux a >stream
    for first in 0 20500 "$(($(wc -c <stream) - 2000))"; do
        without "$first" 100 stream >damaged
        run -3 tdmdemux damaged -o out
        assert_line 'tdmdemux: frames lost: 1'
        assert_equal "$(wc -c <out)" "$(wc -c <a)"
        assert_equal "$(cmp -l a out | awk '$3 != 0')" ''
        assert_line "tdmdemux: lost bytes filled with zeros: $(cmp -l a out | wc -l)"
    done
    without 20480 2048 stream >damaged
    run -3 tdmdemux --no-fill damaged -o out
    without 20080 2008 a | cmp - out
}

@test "a stream cut short, or followed by another, is exit 3" {
    three_channels
    for less in 1 1024 5000; do
        head -c "-$less" stream >short
        assert_error 3 'cut short' tdmdemux -c 2 short
    done
    cat stream stream >twice
    assert_error 3 "after the stream's end" tdmdemux -c 1 twice -o out
    cmp out a
}

@test "wrong requests are named" {
    three_channels
    assert_error 2 'has 3 channels' tdmdemux stream
    assert_error 2 'has 3 channels' tdmdemux stream -o one -o two
    assert_error 1 'no channel 4' tdmdemux -c 4 stream
    assert_error 2 'one -o' tdmdemux -c 1 stream -o one -o two
    assert_error 2 'two outputs' tdmdemux stream -o 1 -o 2 -o 1
    assert_error 2 'audio is for the link' tdmdemux --audio x.wav -c 1 stream
    assert_error 2 'audio is for the link' tdmmux --audio a b
    assert_error 1 'no whole link frame' tdmdemux -f link stream
    assert_error 1 'no whole slots or link frame' tdmdemux a
    assert_error 1 'also an input' tdmmux a b -o b
}

@test "inputs that one tee feeds do not deadlock, whatever the weights" {
    noise 6000000 >a
    mkfifo one two
    tee two one <a >/dev/null 3>&- &
    timeout 60 tdmmux --weights 1,50 one two >stream
    tdmdemux -c 1 stream | cmp - a
    tdmdemux -c 2 stream | cmp - a
}

@test "a busy channel, and a few bytes, get through while another is idle" {
    noise 3000000 >a
    mkfifo idle busy slow
    { tdmmux a idle | tdmdemux -o busy -o slow; } 3>&- &
    exec 5>idle
    timeout 60 cmp busy a
    echo hello >&5
    assert_equal "$(timeout 60 head -n 1 slow)" hello
    exec 5>&-
    wait $!
}

@test "outputs that one reader takes in turn or side by side do not deadlock" {
    seq 600000 >a
    seq -f '%g and a longer line' 600000 >b
    tdmmux a b >stream
    mkfifo one two
    for reader in 'cat one two' 'cat two one' 'paste two one'; do
        timeout 60 tdmdemux stream -o one -o two 3>&- &
        files=${reader/one/a}
        timeout 60 bash -c "$reader" | cmp - <(bash -c "${files/two/b}")
        wait $!
    done
}

@test "a reader that quits does not cut the other channels short" {
    noise 3000000 >a
    tdmmux a a >stream
    tdmdemux stream -o - -o copy | head -c 10 >start
    cmp copy a
}
