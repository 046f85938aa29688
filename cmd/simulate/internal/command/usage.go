package command

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// easeUsage lets a command's flags take numbers as scenarios do, and makes its errors of
// usage say what to type.
func easeUsage(cmd *cobra.Command) {
	cmd.LocalFlags().VisitAll(acceptWrittenNumbers)
	cmd.SetFlagErrorFunc(suggestNearestFlag)
	if cmd.Args != nil {
		cmd.Args = explainArguments(cmd.Args)
	}
}

// acceptWrittenNumbers makes a flag a numberFlag, if its value is a number. The unit is the name
// that its usage gives the value, such as HZ, except that T stands for seconds.
func acceptWrittenNumbers(flag *pflag.Flag) {
	valueType := flag.Value.Type()
	if valueType != "float64" && valueType != "int" && valueType != "uint64" {
		return
	}
	unit, _ := pflag.UnquoteUsage(flag)
	if unit == "T" {
		unit = "s"
	}
	flag.Value = &numberFlag{Value: flag.Value, unit: unit}
}

// suggestNearestFlag adds to the error of an unknown flag the one that is spelled most like it.
func suggestNearestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	typed := unknown.GetSpecifiedName()
	// A name after only one hyphen has been read as a run of short flags.
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		typed, _, _ = strings.Cut(letters, "=")
	}

	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	nearest := spelling.Nearest(typed, names)
	return fmt.Errorf(`%w: the nearest is --%s, and "%s --help" lists them all`, err, nearest, cmd.CommandPath())
}

// explainArguments wraps a check of a command's arguments, so that its error shows what was given
// beside what is expected.
func explainArguments(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := check(cmd, args); err == nil {
			return nil
		}
		given := "nothing"
		if len(args) > 0 {
			given = fmt.Sprintf("%q", args)
		}
		return fmt.Errorf(`%s was given %s besides flags, but its form is "%s": `+
			"put quotes round a value that has spaces, or see --help", cmd.Name(), given, cmd.UseLine())
	}
}

// A numberFlag is a flag that also takes a decimal comma, a typeset minus and its unit.
type numberFlag struct {
	pflag.Value
	unit string
}

// Set rewrites a number in the plain form that pflag reads, and passes it on. Plain digits go as
// they are, since a large seed would not survive a float64, unless they begin with a zero: pflag
// would take 010 for 8.
func (f *numberFlag) Set(text string) error {
	_, err := strconv.ParseUint(text, 10, 64)
	isPlain := err == nil && !strings.HasPrefix(text, "0")
	if !isPlain {
		number, err := textfile.Number("_"+f.unit, text) // which reads the unit from the end of a key
		if err != nil {
			return err
		}
		text = strconv.FormatFloat(number, 'f', -1, 64)
	}
	if err := f.Value.Set(text); err != nil {
		return errors.New("use a whole number within its range") // A float would have been accepted.
	}
	return nil
}

// checkDashes finds a flag whose two hyphens a word processor has made into an en or em dash. An
// argument with a dot in it may be a file's name, and is let through.
func checkDashes(args []string) error {
	for _, arg := range args {
		name := strings.TrimLeft(arg, "–—")
		if name == arg || name == "" {
			continue
		}
		startsWithLetter := 'a' <= name[0] && name[0] <= 'z'
		if startsWithLetter && !strings.Contains(name, ".") {
			return fmt.Errorf("%s begins with a dash: type two hyphens, as in --%s", arg, name)
		}
	}
	return nil
}
