#!/usr/bin/env bats
# --help, the man pages and the completions agree with the option tables.

load helper

# Prints the options in a tool's help, long and short.
options_of() {
    "$1" --help | sed -nE 's/^  (-., |    )(--[a-z0-9-]+(, --[a-z0-9-]+)?).*/\1\2/p' | tr , ' '
}

@test "--help fits two screens and ends with examples; --version names the release" {
    for tool in $(all_tools); do
        run -0 "$tool" --help
        assert_line --index 0 --regexp "^Usage: $tool "
        assert_output --regexp $'\nExamples:(\n  [^\n]+)+$'
        assert [ "${#lines[@]}" -le 90 ]
        run -0 "$tool" --version
        assert_output "$tool (cvbstools) $(sed -n 's/^VERSION = //p' "$ROOT/Makefile")"
    done
}

@test "no two options of a tool share a spelling" {
    for tool in $(all_tools); do
        assert_equal "$tool: $(options_of "$tool" | xargs -n 1 printf '%s\n' | sort | uniq -d)" "$tool: "
    done
}

@test "each man page has every option of its tool, examples and exit codes" {
    for tool in $(all_tools); do
        sed -E 's/\\f[BIRP]|\\[&%]//g; s/\\-/-/g' "$ROOT/man/$tool.1" >page
        for wanted in $(options_of "$tool") EXAMPLES 'EXIT STATUS'; do
            grep -qE -- "(^|[^[:alnum:]-])$wanted([^[:alnum:]-]|$)" page || echo "man/$tool.1 lacks $wanted"
        done
    done >missing
    assert_equal "$(cat missing)" ''
}

@test "the completions are those that make completions would write" {
    mkdir bash zsh bin
    for tool in $(all_tools); do
        name=${tool/#pip/cvbspip}
        ln -s "$BIN/$tool" "bin/$name"
        "bin/$name" --completions bash >"bash/$name"
        "bin/$name" --completions zsh >"zsh/_$name"
    done
    diff -r bash "$ROOT/completions/bash"
    diff -r zsh "$ROOT/completions/zsh"
}

# bash_completes WORD...: prints what is offered for the last word.
bash_completes() {
    local COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMPREPLY=()
    # shellcheck source=/dev/null
    source "$ROOT/completions/bash/$1"
    "_$1" "$1" "${*: -1}" "${*: -2:1}" || true
    echo "${COMPREPLY[*]}"
}

@test "bash completes options and their choices, and leaves file names to the shell" {
    assert_equal "$(bash_completes pgm2cvbs --stan)" --standard
    assert_equal "$(bash_completes pgm2cvbs -s nt)" 'ntsc ntsc-j ntsc-443'
    assert_equal "$(bash_completes pgm2cvbs --standard = se)" secam
    assert_equal "$(bash_completes pgm2cvbs -o -)" ''
    assert_equal "$(bash_completes pgm2cvbs pic)" ''
}

@test "zsh completes an option and a choice" {
    type zsh || skip "no zsh"
    cat >drive.zsh <<'END'
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell "fpath=($1 \$fpath); autoload compinit; compinit -uD; pgm2cvbs() { print got: \$@ }"
zpty -w shell $'pgm2cvbs --stan\tsec\t; exit'
zpty -r shell
END
    TERM=vt100 run timeout 60 zsh -f drive.zsh "$ROOT/completions/zsh"
    assert_output --partial 'got: --standard=secam'
    for script in "$ROOT"/completions/zsh/*; do
        zsh -n "$script"
    done
}
