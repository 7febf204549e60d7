# shellcheck shell=bash
# Inputs for the tests of the transmission chain.

# noise BYTES [SEED]: the same random bytes every time; BYTES is a multiple of 1000.
noise() {
    pgmnoise -randomseed "${2:-1}" 1000 "$(($1 / 1000))" | tail -c "$1"
}

# link_pictures COUNT: pictures of the link's size, with greys that its 7 bits hold.
link_pictures() {
    local seed
    for ((seed = 1; seed <= $1; seed++)); do
        pgmnoise -randomseed "$seed" 256 256 | pamfunc -quiet -andmask 0x7e
    done
}

# unpack: one bit a byte.
unpack() {
    basenc --base2msbf -w 0 | tr 01 '\0\1'
}

# pack: the characters 0 and 1 as packed bits.
pack() {
    local bits
    bits=$(tr -cd 01)
    while ((${#bits} % 8)); do bits+=0; done
    basenc --base2msbf -d <<<"$bits"
}

# without FIRST COUNT FILE: the file less COUNT bytes from offset FIRST.
without() {
    head -c "$1" "$3"
    tail -c "+$(($1 + $2 + 1))" "$3"
}

# sound_snr_db ACTUAL EXPECTED: of two 8 kHz sounds, away from their ends.
sound_snr_db() {
    paste <(sox "$1" -t s16 - | od -An -v -td2 -w2) <(sox "$2" -t s16 - | od -An -v -td2 -w2) |
        LC_ALL=C awk 'NR > 100 && NF == 2 { signal += $2 ^ 2; noise += ($1 - $2) ^ 2 }
            END { printf "%.1f\n", 10 * log(signal / (noise + 1)) / log(10) }'
}
