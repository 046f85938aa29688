package surface

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHoldAddsOnRequestAndNeverDrops(t *testing.T) {
	const before = "a\r\nc\r\n"
	for _, c := range []struct{ update, offered, message, after string }{
		{"", "c a a", "<nil>", before},
		{"", "a b c", updateCommand, before},
		{"1", "c b a b", "<nil>", "a\nb\nc\n"},
		{"", "a", "promise", before},
		{"1", "a", "promise", before},
		{"1", "a changed", "promise", before},
	} {
		path := filepath.Join(t.TempDir(), "listing.txt")
		if err := os.WriteFile(path, []byte(before), 0o666); err != nil {
			t.Fatal(err)
		}
		t.Setenv(updateVariable, c.update)
		err := Hold(path, strings.Fields(c.offered))
		if after, _ := os.ReadFile(path); !strings.Contains(fmt.Sprint(err), c.message) || string(after) != c.after {
			t.Errorf("%+v: the file is %q, after %v", c, after, err)
		}
	}
}
