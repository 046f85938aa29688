package command

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sheet"
	"github.com/longlines-fdm/longlines/scenarios"
)

func newScenariosCommand(a *app) *cobra.Command {
	var keys bool
	cmd := &cobra.Command{
		Use:   "scenarios [NAME]",
		Short: "List the built-in scenarios, or print one as a file to edit",
		Example: `  simulate scenarios
  simulate scenarios overload > mine.toml
  simulate scenarios --keys`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: scenarios.Names(),
		RunE: func(_ *cobra.Command, args []string) error {
			switch {
			case keys && len(args) > 0:
				return errors.New("--keys lists the keys of every scenario: leave out the name")
			case len(a.sets) > 0:
				return errors.New("scenarios prints files as they are: edit the copy, or give --set to call")
			case keys:
				return a.printKeys()
			case len(args) > 0:
				return a.printScenario(args[0])
			default:
				return a.printScenarios()
			}
		},
	}
	cmd.Flags().BoolVar(&keys, "keys", false, "list every key of a scenario file, in Markdown")
	return cmd
}

// A listedScenario is a built-in scenario as --json prints it.
type listedScenario struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	Listen string `json:"listen"`
	TOML   string `json:"toml"`
}

// describeScenario returns the text of a built-in scenario, with its title and what to listen for.
func describeScenario(name string) (listedScenario, error) {
	text, err := scenarios.Text(name)
	if err != nil {
		return listedScenario{}, err
	}
	s, err := longlines.Parse(text)
	if err != nil {
		return listedScenario{}, err
	}
	return listedScenario{Name: name, Title: s.Title, Listen: s.Listen, TOML: string(text)}, nil
}

// printScenario prints the file of a built-in scenario, comments and all.
func (a *app) printScenario(name string) error {
	s, err := describeScenario(name)
	if err != nil {
		return err
	}
	return a.printResult(s, s.TOML)
}

// printScenarios lists the built-in scenarios.
func (a *app) printScenarios() error {
	var list []listedScenario
	for _, name := range scenarios.Names() {
		s, err := describeScenario(name)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		list = append(list, s)
	}
	if a.json {
		return a.printJSON(map[string][]listedScenario{"scenarios": list})
	}

	table := sheet.NewTableWriter(a.stdout)
	for _, s := range list {
		fmt.Fprintf(table, "%s\t%s\n", s.Name, s.Title)
	}
	return table.Flush()
}
