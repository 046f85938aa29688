//go:build acceptance

package kernel

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// misspelt returns the words of some arm64 assembly that LLVM reads otherwise than their comments do.
func misspelt(t *testing.T, assembly string) (wrong []string) {
	t.Helper()
	words := regexp.MustCompile(`WORD \$0x([0-9a-f]{8}) // (.*)`).FindAllStringSubmatch(assembly, -1)
	if len(words) == 0 || len(words) != strings.Count(assembly, "WORD") {
		t.Fatalf("%d of %d words have a comment", len(words), strings.Count(assembly, "WORD"))
	}
	var code strings.Builder
	for _, w := range words {
		n, _ := strconv.ParseUint(w[1], 16, 32)
		fmt.Fprintln(&code, n&0xff, n>>8&0xff, n>>16&0xff, n>>24)
	}
	cmd := exec.CommandContext(t.Context(), "llvm-mc-19", "--disassemble", "-triple=aarch64")
	cmd.Stdin = strings.NewReader(code.String())
	text, err := cmd.Output()
	lines := slices.DeleteFunc(slices.Collect(strings.Lines(string(text))), func(line string) bool { return line == "\t.text\n" })
	if err != nil || len(lines) != len(words) {
		t.Fatalf("llvm-mc-19 read %d of %d words: %v", len(lines), len(words), err)
	}
	for i, w := range words {
		if got := strings.Join(strings.Fields(lines[i]), " "); got != w[2] {
			wrong = append(wrong, w[0]+" is "+got)
		}
	}
	return wrong
}

func TestNEONWordsAreWhatTheirCommentsSay(t *testing.T) {
	text, err := os.ReadFile("neon_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	if wrong := misspelt(t, string(text)); wrong != nil {
		t.Errorf("%d are not, such as %s", len(wrong), wrong[0])
	}
	if misspelt(t, "WORD $0x4ea2d420 // fadd v0.4s, v1.4s, v2.4s") == nil {
		t.Error("a subtraction passed as an addition")
	}
}
