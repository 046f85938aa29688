//go:build acceptance

package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestOnATelephoneAMarginShowsAndOnePlayerPlays(t *testing.T) {
	player := Audio{RateHz: 8000, Samples: make([]float32, 80000)}
	long := strings.Repeat("noise ", 12)
	table := Table{
		Columns: []string{"check", "margin", "where", "clause", "basis"},
		Rows:    []Row{{Cells: []string{long, "-803286 pW0p", long, long, long}, Verdict: Fail}},
		Stacks:  true,
	}
	path := filepath.Join(t.TempDir(), "report.html")
	if err := (Document{Sections: []Section{{Parts: []Part{table, player, player}}}}).Save(path); err != nil {
		t.Fatal(err)
	}

	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-audio-output", true),
		chromedp.Flag("autoplay-policy", "no-user-gesture-required"))
	ctx, stopBrowser := chromedp.NewExecAllocator(t.Context(), options...)
	defer stopBrowser()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(390, 800), chromedp.Navigate("file://"+path)); err != nil {
		t.Fatal(err)
	}

	faults, err := chromedp.Run(ctx, chromedp.Evaluate[string](`(async () => {
		const faults = [];
		const [name, margin] = [...document.querySelectorAll("td")].slice(1).map(cell => cell.getBoundingClientRect());
		if (margin.right > 390 || margin.left < name.right || margin.top > name.bottom) faults.push("the margin is astray");
		const [first, second] = document.querySelectorAll("audio");
		for (const player of [first, second, first]) {
			await player.play();
			if (first.paused === second.paused) faults.push("both play, or neither");
		}
		return faults.join("; ");
	})()`, chromedp.EvalAwaitPromise))
	if err != nil || faults != "" {
		t.Error(faults, err)
	}
}
