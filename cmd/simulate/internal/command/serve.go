package command

import (
	"context"
	"fmt"
	"net"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/console"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

func newServeCommand(a *app) *cobra.Command {
	var address string
	var listeners int
	cmd := &cobra.Command{
		Use:   "serve [SCENARIO]",
		Short: "Listen live in the browser, with meters and controls",
		Long: `Serve a console on which to hear the call, talk into it, watch the line spectrum and turn
the controls. It starts with the scenario "echo" unless another is named, and runs until
it is interrupted. Each open page has a call of its own.`,
		Example: `  simulate serve
  simulate serve crosstalk --set system=300
  simulate serve my-route.toml --addr localhost:9000`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.serve(cmd.Context(), args, address, listeners)
		},
	}
	cmd.Flags().StringVar(&address, "addr", "127.0.0.1:8480", "listen on `HOST:PORT`; port 0 picks a free one")
	cmd.Flags().IntVar(&listeners, "listeners", 4, "admit at most `N` pages at once")
	a.addRawFlag(cmd)
	return cmd
}

func (a *app) serve(ctx context.Context, args []string, address string, listeners int) error {
	const mostListeners = 100
	if listeners < 1 || listeners > mostListeners {
		return fmt.Errorf("--listeners is %d: use 1 to %d", listeners, mostListeners)
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("--addr is %q: write HOST:PORT, such as localhost:8480", address)
	}
	if host == "" {
		host = "127.0.0.1" // Other machines are let in only by name: 0.0.0.0.
	}
	programme, name, err := a.loadProgramme(args)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
	if err != nil {
		return fmt.Errorf("%w: choose another --addr", err)
	}
	defer listener.Close()
	bound := *listener.Addr().(*net.TCPAddr)
	if !bound.IP.IsLoopback() {
		a.warnf("the console has no password, and anyone who can reach %s may use it", &bound)
	}
	if bound.IP.IsUnspecified() {
		bound.IP = net.IPv4(127, 0, 0, 1)
	}
	url := "http://" + bound.String() + "/"
	if a.json {
		err = printJSON(a.stdout, map[string]string{"url": url})
	} else {
		_, err = fmt.Fprintf(a.stdout, "Open %s and press Listen. Ctrl-C stops the console.\n", url)
	}
	if err != nil {
		return err
	}
	named := a.system != "" || slices.ContainsFunc(a.sets, func(setting string) bool { return keyOfSetting(setting) == "system" })
	return console.Serve(ctx, listener, console.Config{
		Programme: programme, Name: name, KeepSystem: named, Host: host, Listeners: listeners, Threads: a.threads,
	})
}

// loadProgramme reads the scenario of a live command, and its talkers' recordings.
func (a *app) loadProgramme(args []string) (p *live.Programme, name string, err error) {
	if len(args) == 0 {
		args = []string{"echo"}
	}
	s, err := a.loadScenario(args)
	if err != nil {
		return nil, "", err
	}
	defer s.close()
	p, err = live.NewProgramme(s.Scenario, s.openTalker)
	return p, filepath.Base(s.name), err
}
