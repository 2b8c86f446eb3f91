# Bash completion for boed. Commands, flags and plugins are read from the program itself.
# shellcheck shell=bash

_boed_offer() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$current")
}

_boed_commands() {
    "$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

_boed_flags() {
    "$program" "$command" --help 2>/dev/null | sed -n '/^Flags:/,$s/^  \(--[a-z-]*\).*/\1/p'
}

# The plugins under a heading such as --model, or under all of them.
_boed_plugins() {
    "$program" plugins 2>/dev/null | sed -n "/^${1:---.*}\$/,/^\$/s/^  \([^ ]\{1,\}\) .*/\1/p"
}

_boed_operand() {
    case $command in
    '' | help) _boed_offer -W "$(_boed_commands)" ;;
    new) [[ $previous != new ]] || _boed_offer -W 'model estimator sampler optimizer executor emulator' ;;
    plugins) _boed_offer -W "$(_boed_plugins)" ;;
    check) _boed_offer -W "$(_boed_plugins)" -f ;;
    *) _boed_offer -f -X '!*.ini' -o plusdirs ;;
    esac
}

_boed() {
    local program=${1/#\~/$HOME} current=$2 previous=$3 command=
    ((COMP_CWORD < 2)) || command=${COMP_WORDS[1]}
    # Bash splits --flag=value at the sign.
    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
    COMPREPLY=()
    case $previous in
    --model | --estimator | --sampler | --optimizer | --executor | --emulator)
        _boed_offer -W "$(_boed_plugins "$previous")"
        [[ $previous != --emulator ]] || _boed_offer -W none
        _boed_offer -f -X '!*.so'
        [[ -z $current ]] || _boed_offer -d
        ;;
    --language) _boed_offer -W 'c fortran python' ;;
    --forget) _boed_offer -W 'failed old all' ;;
    --plugin-path) _boed_offer -d ;;
    --data | --export | --import | --out | --replay | --samples | --trace) _boed_offer -f ;;
    *)
        if [[ $current != -* ]]; then
            _boed_operand
        elif [[ $command ]]; then
            _boed_offer -W "$(_boed_flags)"
        else
            _boed_offer -W '--help --version'
        fi
        ;;
    esac
}

complete -o filenames -F _boed boed
