package command

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/spf13/cobra"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sip"
)

func newSIPCommand(a *app) *cobra.Command {
	var address string
	var calls int
	cmd := &cobra.Command{
		Use:   "sip [SCENARIO]",
		Short: "Answer SIP telephones, and connect them to the line",
		Long: `Answer SIP calls to any user name, over UDP or TCP with G.711. The first caller is A, and talks
with the built-in voice at B. A second caller takes B's place, and a third hears busy.
With --calls, each user name has a circuit of its own, and the circuits are on neighbouring channels.
It starts with the scenario "echo" unless another is named, and runs until it is interrupted.`,
		Example: `  simulate sip
  simulate sip long-haul --addr localhost:5070
  simulate sip --calls 4 --set faults.group_crosstalk_db=30`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.answerSIP(cmd.Context(), args, address, calls)
		},
	}
	cmd.Flags().StringVar(&address, "addr", "127.0.0.1:5060", "listen on `HOST:PORT`; port 0 picks a free one")
	cmd.Flags().IntVar(&calls, "calls", 1, "give each user name that is dialled its own circuit, up to `N`")
	a.addRawFlag(cmd)
	return cmd
}

// A sipResult is what sip prints once it is ready.
type sipResult struct {
	URI         string  `json:"uri"`
	BufferingMs float64 `json:"buffering_ms"`
	AddedMs     float64 `json:"added_ms"`
	// Channels are those of the circuits, in the order in which they are given out.
	Channels []int `json:"channels"`
}

// text tells a person what to dial, and how much of the buffering is hidden in the route's delay.
func (r sipResult) text() string {
	hiddenMs := r.BufferingMs - r.AddedMs
	text := fmt.Sprintf("Dial %s. Ctrl-C stops the line.\n", r.URI)
	if len(r.Channels) > 1 {
		text += fmt.Sprintf("Each user name has a circuit of its own, up to %d.\n", len(r.Channels))
	}
	return text + fmt.Sprintf(
		"Of %g ms of buffering, %g ms is taken from the call's extra delay, and %g ms is added to an echo's delay.\n",
		r.BufferingMs, hiddenMs, r.AddedMs)
}

// answerSIP prints the address to dial, and answers telephones there until the context ends.
func (a *app) answerSIP(ctx context.Context, args []string, address string, calls int) error {
	if calls < 1 {
		return fmt.Errorf("--calls is %d: use 1 or more", calls)
	}
	s, err := a.loadScenario(orDemonstration(args))
	if err != nil {
		return err
	}
	a.warnOfUnmeasuredSpeech(s.Scenario, calls)
	sockets, err := a.listenForCalls(address)
	if err != nil {
		return err
	}
	defer sockets.Close()

	config := sip.Config{
		Scenario: s.Scenario,
		Options:  a.streamingOptions(s),
		Calls:    calls,
		Log:      log.New(a.stderr, "", 0),
	}
	server, err := sip.New(ctx, config)
	s.inputs.close() // The server has read the talkers' recordings whole.
	if err != nil {
		return err
	}

	result := sipResult{
		URI:         "sip:line@" + sockets.Addr().String(),
		BufferingMs: sip.BufferingMs,
		AddedMs:     config.AddedMs(),
		Channels:    server.Channels(),
	}
	if err := a.printResult(result, result.text()); err != nil {
		return err
	}
	return server.Serve(ctx, sockets)
}

// listenForCalls opens the sockets that --addr names. That must be one address, since each answer
// must tell the caller where to send its sound.
func (a *app) listenForCalls(address string) (sip.Sockets, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return sip.Sockets{}, fmt.Errorf("--addr is %q: write HOST:PORT, such as localhost:5060", address)
	}
	if host == "" {
		host = loopbackHost
	}
	local, err := net.ResolveUDPAddr("udp", net.JoinHostPort(host, port))
	if err != nil {
		return sip.Sockets{}, fmt.Errorf("--addr is %q: %w", address, err)
	}
	if local.IP.IsUnspecified() || local.IP.IsMulticast() {
		return sip.Sockets{}, fmt.Errorf(
			"--addr is %q: name the one address of this machine that the telephones will dial", address)
	}

	sockets, err := sip.Listen(local)
	if err != nil {
		return sip.Sockets{}, fmt.Errorf("%w: choose another --addr", err)
	}
	if sockets.TCPErr != nil {
		a.warnf("calls are taken over UDP alone (%v): for TCP too, choose another --addr", sockets.TCPErr)
	}
	if !local.IP.IsLoopback() {
		a.warnf("the line has no password, and anyone who can reach %s may ring it", sockets.Addr())
	}
	return sockets, nil
}
