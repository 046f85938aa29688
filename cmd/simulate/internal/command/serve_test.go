package command

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/longlines-fdm/longlines/level"
)

// savedByConsole runs serve with some arguments, and returns the file that its page would save.
func savedByConsole(t *testing.T, arguments ...string) string {
	ctx, interrupt := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	go func() {
		defer stdout.Close()
		Run(ctx, append([]string{"serve", "--json", "--addr", "127.0.0.1:0"}, arguments...), stdout, io.Discard)
	}()
	defer func() {
		interrupt()
		_, _ = io.Copy(io.Discard, printed) // until it has stopped
	}()

	var served struct{ URL string }
	if err := json.NewDecoder(printed).Decode(&served); err != nil {
		t.Fatal(err)
	}
	conn, _, err := websocket.Dial(ctx, served.URL+"live", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.CloseNow() }()
	conn.SetReadLimit(-1)

	var first struct{ Settings struct{ File string } }
	if err := wsjson.Read(ctx, conn, &first); err != nil {
		t.Fatal(err)
	}
	return first.Settings.File
}

func TestAScenarioSavedByTheConsoleRunsFromAnotherFolder(t *testing.T) {
	const scenario = `system = "group"
talker = [{ channel = 1, file = "beside.wav" }, { channel = 2, file = "builtin:a" }]
call = [{ channel = 3, a_file = "beside.wav" }]`
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("job", 0o700), os.WriteFile("job/mine.toml", []byte(scenario), 0o600)); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"job/beside.wav", "here.wav"} {
		saveSines(t, path, 8000, 0.1, level.Voice, map[float64]float64{1000: -15})
	}
	saved := savedByConsole(t, "job/mine.toml", "--set", "talker.2.file=here.wav")

	t.Chdir(t.TempDir())
	if err := os.WriteFile("saved.toml", []byte(saved), 0o600); err != nil {
		t.Fatal(err)
	}
	if status, _, stderr := runLine(t, "call saved.toml --seconds 0.1 --no-report"); status != 0 || stderr != "" {
		t.Errorf("status %d and %q from\n%s", status, stderr, saved)
	}
}
