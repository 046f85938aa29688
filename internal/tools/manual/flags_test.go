//go:build acceptance && unix

package manual

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	codeSpan     = regexp.MustCompile("`([^`]+)`")
	testName     = regexp.MustCompile(`^Test[A-Z]\w+$`)
	flagWord     = regexp.MustCompile(`^--?[a-z][a-z-]*`)
	commandWord  = regexp.MustCompile(`^[a-z]+$`)
	testFunction = regexp.MustCompile(`(?m)^func ((?:Test|Benchmark|Fuzz)\w+)`)
)

// checkProse checks the commands and the names of tests that stand in sentences and tables.
func (r *reader) checkProse(prose string) error {
	var errs []error
	for _, m := range codeSpan.FindAllStringSubmatch(prose, -1) {
		if testName.MatchString(m[1]) {
			errs = append(errs, r.checkFlags("go test ./... -run ^"+m[1]+"$"))
		} else {
			errs = append(errs, r.checkFlags(m[1]))
		}
	}
	return errors.Join(errs...)
}

// checkFlags checks a command of simulate or of Go without running it.
func (r *reader) checkFlags(command string) (err error) {
	words := strings.Fields(strings.NewReplacer("go run ./cmd/simulate", "simulate", "'", "", `\|`, "|").Replace(command))
	switch {
	case len(words) < 2:
	case words[0] == "simulate":
		err = r.checkSimulateFlags(words[1:])
	case words[0] == "go" && slices.Contains([]string{"test", "run", "install", "generate"}, words[1]):
		err = r.checkGoFlags(words[2:])
	}
	if err != nil {
		return fmt.Errorf("%s: %w", command, err)
	}
	return nil
}

// cachedOutput returns the output of a line that always gives the same, run at the top of the repository.
func (r *reader) cachedOutput(line string) (output string, err error) {
	if output, known := r.outputs[line]; known {
		return output, nil
	}
	output, err = r.shell(r.repository, line, 0)
	if err != nil {
		return "", err
	}
	r.outputs[line] = output
	return output, nil
}

// checkSimulateFlags wants the command to exist, and each flag to be in its help.
func (r *reader) checkSimulateFlags(args []string) error {
	name := "simulate"
	if commandWord.MatchString(args[0]) {
		name += " " + args[0]
	}
	help, err := r.cachedOutput(name + " --help")
	if err != nil {
		return err
	}
	if !strings.Contains(help, "Usage:\n  "+name) {
		return errors.New("no such command")
	}
	_, flags, _ := strings.Cut(help, "\nFlags:")
	for _, arg := range args {
		if flag := flagWord.FindString(arg); flag != "" && !regexp.MustCompile(" "+flag+"[ ,]").MatchString(flags) {
			return fmt.Errorf("no flag %s", flag)
		}
	}
	return nil
}

// checkGoFlags wants each package to exist, each flag to be Go's or defined in those packages,
// and each alternative of a pattern to match one of their tests.
func (r *reader) checkGoFlags(args []string) error {
	help, err := r.cachedOutput("go help build && go help testflag")
	if err != nil {
		return err
	}
	source, err := r.packageSource(args)
	if err != nil {
		return err
	}

	for i, arg := range args {
		flag := flagWord.FindString(arg)
		if flag == "" {
			continue
		}
		ofGo := regexp.MustCompile(`(?m)^\s+` + flag + `\b`)
		ofPackage := regexp.MustCompile(`flag\.\w+\((&[\w.]+, )?"` + flag[1:] + `"`)
		if !ofGo.MatchString(help) && !ofPackage.MatchString(source) {
			return fmt.Errorf("no flag %s", flag)
		}
		if slices.Contains([]string{"-run", "-bench", "-fuzz"}, arg) && i+1 < len(args) {
			if err := matchTests(args[i+1], source); err != nil {
				return err
			}
		}
	}
	return nil
}

// packageSource returns the Go source of the packages among some arguments. Of a pattern, it takes only the tests.
func (r *reader) packageSource(args []string) (string, error) {
	var source string
	for _, arg := range args {
		if arg != "." && !strings.HasPrefix(arg, "./") {
			continue
		}
		list := "cat " + arg + "/*.go"
		if dir, all := strings.CutSuffix(arg, "/..."); all {
			list = "find " + dir + " -name '*_test.go' -exec cat {} +"
		}
		text, err := r.cachedOutput(list)
		if err != nil {
			return "", err
		}
		source += text
	}
	return source, nil
}

// matchTests wants each alternative of a pattern to match a test in some source.
func matchTests(patterns, source string) error {
	if patterns == "^$" || patterns == "NONE" {
		return nil
	}
	tests := testFunction.FindAllStringSubmatch(source, -1)
	for pattern := range strings.SplitSeq(patterns, "|") {
		re, err := regexp.Compile(pattern)
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(tests, func(m []string) bool { return re.MatchString(m[1]) }) {
			return fmt.Errorf("no test matches %s", pattern)
		}
	}
	return nil
}
