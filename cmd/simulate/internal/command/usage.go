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
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if kind := flag.Value.Type(); kind == "float64" || kind == "int" || kind == "uint64" {
			unit, _ := pflag.UnquoteUsage(flag)
			if unit == "T" {
				unit = "s"
			}
			flag.Value = &numberFlag{flag.Value, unit}
		}
	})
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		unknown, ok := errors.AsType[*pflag.NotExistError](err)
		if !ok {
			return err
		}
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		typed := unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			typed, _, _ = strings.Cut(letters, "=")
		}
		return fmt.Errorf("%w: the nearest is --%s, and \"%s --help\" lists them all", err, spelling.Nearest(typed, names), cmd.CommandPath())
	})
	if count := cmd.Args; count != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error {
			if count(cmd, args) == nil {
				return nil
			}
			given := "nothing"
			if len(args) > 0 {
				given = fmt.Sprintf("%q", args)
			}
			return fmt.Errorf("%s was given %s besides flags, but its form is \"%s\": put quotes round a value that has spaces, or see --help",
				cmd.Name(), given, cmd.UseLine())
		}
	}
}

// A numberFlag is a flag that also takes a decimal comma, a typeset minus and its unit.
type numberFlag struct {
	pflag.Value
	unit string
}

func (f *numberFlag) Set(text string) error {
	if _, err := strconv.ParseUint(text, 10, 64); err != nil || text[0] == '0' { // pflag would take 010 for 8
		x, err := textfile.Number("_"+f.unit, text)
		if err != nil {
			return err
		}
		text = strconv.FormatFloat(x, 'f', -1, 64)
	}
	if f.Value.Set(text) != nil {
		return errors.New("use a whole number within its range")
	}
	return nil
}

// checkDashes finds a flag whose two hyphens a word processor has made into a dash.
func checkDashes(args []string) error {
	for _, arg := range args {
		name := strings.TrimLeft(arg, "–—")
		if name != arg && name != "" && 'a' <= name[0] && name[0] <= 'z' && !strings.Contains(name, ".") {
			return fmt.Errorf("%s begins with a dash: type two hyphens, as in --%s", arg, name)
		}
	}
	return nil
}
