package command

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
)

func TestServeBindsToLoopbackAndStopsWhenInterrupted(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer stdout.Close()
		status <- Run(ctx, []string{"serve", "--json", "--addr", ":0"}, stdout, io.Discard)
	}()
	var result struct{ URL string }
	if err := json.NewDecoder(printed).Decode(&result); err != nil || !strings.HasPrefix(result.URL, "http://127.0.0.1:") {
		t.Fatalf("it serves %q: %v", result.URL, err)
	}
	response, err := http.Get(result.URL)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatal(response, err)
	}
	response.Body.Close()
	expectLiveRefusal(t, "choose another --addr", "serve", "--addr", response.Request.URL.Host)
	interrupt()
	if got := <-status; got != statusInterrupted {
		t.Errorf("status %d", got)
	}
}

func TestServeRefusesBadFlags(t *testing.T) {
	expectLiveRefusal(t, "HOST:PORT", "serve", "--addr", "8480")
	expectLiveRefusal(t, "--listeners is 0", "serve", "--listeners", "0")
}
