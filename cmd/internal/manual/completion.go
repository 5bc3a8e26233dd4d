package manual

import (
	"fmt"
	"strings"
)

// Completions returns a program's scripts for bash, zsh and fish. Each has the path,
// below a folder such as /usr/local/share, at which its shell looks for it.
func (c *Command) Completions() map[string]string {
	return map[string]string{
		"bash-completion/completions/" + c.name():         c.bash(),
		"zsh/site-functions/_" + c.name():                 c.zsh(),
		"fish/vendor_completions.d/" + c.name() + ".fish": c.fish(),
	}
}

func (c *Command) subcommandNames() string {
	var names []string
	for _, sub := range c.subcommands {
		names = append(names, sub.name())
	}
	return strings.Join(names, " ")
}

// Bash splits --key=FILE into three words, and passes the function "=" as the one before.
const bashScript = `_%[1]s() {
    local word=$2 previous=$3 flags words offer
    COMPREPLY=()
    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD-2]}; fi
    case ${COMP_WORDS[1]}:$((COMP_CWORD > 1)) in
%[2]s    esac
    if [[ $word == -* ]]; then offer= words=$flags; fi
    if [[ $offer ]]; then
        compopt -o filenames 2>/dev/null
        while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -A "$offer" -- "$word")
    else
        COMPREPLY=($(compgen -W "$words" -- "$word"))
    fi
}
complete -F _%[1]s %[1]s
`

func (c *Command) bash() string {
	values := completer{files: "offer=file", folders: "offer=directory", nothing: ":", words: "words='%s'"}
	var b strings.Builder
	branch := func(pattern string, c *Command) {
		fmt.Fprintf(&b, "    %s)\n        case $previous in\n", pattern)
		var all []string
		for _, f := range c.flags {
			if all = append(all, "--"+f.name); f.value != "" {
				fmt.Fprintf(&b, "        %s) %s ;;\n", strings.Join(f.spellings(), " | "), values.forValue(f))
			}
		}
		if c.takesFiles() {
			fmt.Fprintf(&b, "        *) %s ;;\n", values.files)
		} else if c.subcommands != nil {
			fmt.Fprintf(&b, "        \"$1\") words='%s' ;;\n", c.subcommandNames())
		}
		fmt.Fprintf(&b, "        esac\n        flags='%s' ;;\n", strings.Join(all, " "))
	}
	for _, sub := range c.subcommands {
		branch(sub.name()+":1", sub)
	}
	branch("*", c)
	return fmt.Sprintf(bashScript, c.name(), &b)
}

func (c *Command) zsh() string {
	values := completer{files: "_files", folders: "_files -/", nothing: " ", words: "(%s)"}
	quote := func(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
	escape := strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, ":", `\:`, "$", `\$`).Replace
	arguments := func(c *Command) string {
		specs := []string{"_arguments -s -S"}
		for _, f := range c.flags {
			for _, spelling := range f.spellings() {
				spec := fmt.Sprintf("%s[%s]", spelling, escape(f.usage))
				if f.value != "" { // the help does not say which may be repeated, so all are offered again
					joint := map[bool]string{true: "=", false: "+"}[len(spelling) > 2]
					spec = fmt.Sprintf("*%s%s[%s]:%s:%s", spelling, joint, escape(f.usage), escape(f.value), values.forValue(f))
				}
				specs = append(specs, quote(spec))
			}
		}
		if c.takesFiles() {
			specs = append(specs, "'*:FILE:_files'")
		} else if c.subcommands != nil {
			specs = append(specs, "'1:command:{_describe command subcommands}'")
		}
		return strings.Join(specs, " \\\n        ")
	}
	var list, branches strings.Builder
	for _, sub := range c.subcommands {
		fmt.Fprintf(&list, "    %s\n", quote(sub.name()+":"+sub.summary))
		fmt.Fprintf(&branches, "%s:1)\n    shift words\n    ((CURRENT--))\n    %s ;;\n", sub.name(), arguments(sub))
	}
	return fmt.Sprintf("#compdef %s\nlocal -a subcommands\nsubcommands=(\n%s)\ncase ${words[2]}:$((CURRENT > 2)) in\n%s*)\n    %s ;;\nesac\n",
		c.name(), &list, &branches, arguments(c))
}

func (c *Command) fish() string {
	values := completer{files: " -r -F", folders: " -x -a '(__fish_complete_directories)'", nothing: " -x", words: " -x -a '%s'"}
	quote := func(s string) string { return "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(s) + "'" }
	var b strings.Builder
	// A subcommand is the first word, and any later one may be a file of the same name.
	fmt.Fprintf(&b, "function __%s_runs\n    set -l words (commandline -opc) ''\n    contains -- $words[2] $argv\nend\n", c.name())
	fmt.Fprintf(&b, "complete -c %s -f\n", c.name())
	add := func(condition string, sub *Command) {
		start := fmt.Sprintf("complete -c %s -n %s", c.name(), quote(condition))
		for _, f := range sub.flags {
			line := start + " -l " + f.name
			if f.short != "" {
				line += " -s " + f.short
			}
			if f.value != "" {
				line += values.forValue(f)
			}
			fmt.Fprintf(&b, "%s -d %s\n", line, quote(f.usage))
		}
		if sub.takesFiles() {
			fmt.Fprintf(&b, "%s -F\n", start)
		}
	}
	runs := "__" + c.name() + "_runs "
	add("not "+runs+c.subcommandNames(), c)
	for _, sub := range c.subcommands {
		fmt.Fprintf(&b, "complete -c %s -n %s -a %s -d %s\n", c.name(), quote(runs+`""`), sub.name(), quote(sub.summary))
		add(runs+sub.name(), sub)
	}
	return b.String()
}
