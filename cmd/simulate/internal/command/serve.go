package command

import (
	"context"
	"fmt"
	"net"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/console"
	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

const (
	// loopbackHost stands for an empty host in --addr. Other machines are let in only by name: 0.0.0.0.
	loopbackHost = "127.0.0.1"
	// maxListeners bounds --listeners, since each page runs a simulator. It is a design value.
	maxListeners = 100
)

type serveFlags struct {
	address   string
	listeners int
}

func newServeCommand(a *app) *cobra.Command {
	var f serveFlags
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
		RunE: func(cmd *cobra.Command, args []string) error { return a.serve(cmd.Context(), args, f) },
	}
	cmd.Flags().StringVar(&f.address, "addr", "127.0.0.1:8480", "listen on `HOST:PORT`; port 0 picks a free one")
	cmd.Flags().IntVar(&f.listeners, "listeners", 4, "admit at most `N` pages at once")
	a.addRawFlag(cmd)
	return cmd
}

// serve prints the console's address, and serves it until the context ends.
func (a *app) serve(ctx context.Context, args []string, flags serveFlags) error {
	if flags.listeners < 1 || flags.listeners > maxListeners {
		return fmt.Errorf("--listeners is %d: use 1 to %d", flags.listeners, maxListeners)
	}
	host, port, err := net.SplitHostPort(flags.address)
	if err != nil {
		return fmt.Errorf("--addr is %q: write HOST:PORT, such as localhost:8480", flags.address)
	}
	if host == "" {
		host = loopbackHost
	}
	programme, scenario, err := a.loadProgramme(args)
	if err != nil {
		return err
	}

	var listenConfig net.ListenConfig
	socket, err := listenConfig.Listen(ctx, "tcp", net.JoinHostPort(host, port))
	if err != nil {
		return fmt.Errorf("%w: choose another --addr", err)
	}
	defer socket.Close()
	if err := a.announceConsole(*socket.Addr().(*net.TCPAddr)); err != nil {
		return err
	}

	systemWasNamed := a.system != "" || slices.ContainsFunc(a.sets, setsSystem)
	return console.Serve(ctx, socket, console.Config{
		Programme:  programme,
		Name:       filepath.Base(scenario.name),
		KeepSystem: systemWasNamed,
		Host:       host,
		Listeners:  flags.listeners,
		Threads:    a.threads,
		Raw:        a.raw,
		Locate:     func(key, name string) string { return a.absolutePath(scenario, key, name) },
	})
}

// absolutePath returns where the file is that a scenario's key names. A name that --set gave starts from
// the working folder, and any other from the scenario's.
func (a *app) absolutePath(scenario loadedScenario, key, name string) string {
	dir := scenario.dir
	if slices.ContainsFunc(a.sets, func(setting string) bool { return keyOfSetting(setting) == key }) {
		dir = "."
	}
	path := textfile.Locate(dir, name)

	// Links are followed first, since to clean "link/.." would give another folder.
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// announceConsole prints the URL of a console that is bound to an address, and warns if other
// machines can reach it.
func (a *app) announceConsole(address net.TCPAddr) error {
	if !address.IP.IsLoopback() {
		a.warnf("the console has no password, and anyone who can reach %s may use it", &address)
	}
	if address.IP.IsUnspecified() {
		address.IP = net.ParseIP(loopbackHost) // A browser needs one address, and not all of them.
	}
	url := "http://" + address.String() + "/"
	text := fmt.Sprintf("Open %s and press Listen. Ctrl-C stops the console.\n", url)
	return a.printResult(map[string]string{"url": url}, text)
}
