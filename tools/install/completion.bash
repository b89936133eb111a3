# shellcheck shell=bash
# Bash completion for thalweg. The options come from the command's own help.

_thalweg() {
  local word=${COMP_WORDS[COMP_CWORD]} choices=
  if [ "$COMP_CWORD" -eq 1 ]; then
    choices="run compare sweep check init linsolve --help --version"
  elif [ "${COMP_WORDS[COMP_CWORD - 1]}" = --methods ]; then
    choices="coupled simple simplec simpler"
  elif [[ $word == -* ]]; then
    choices=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | grep -oE -- '--[a-z][a-z-]*' | sort -u)
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _thalweg thalweg
