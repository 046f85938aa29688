//go:build acceptance

package console

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/longlines-fdm/longlines/scenarios"
)

var (
	playFor  = flag.Duration("play", 5*time.Minute, "how long BenchmarkPage plays")
	playText = flag.String("scenario", "", "BenchmarkPage's scenario, as TOML, if not the one that serve starts with")
	buffer   = flag.String("buffer", "0", "BenchmarkPage's choice of buffer: 0 (automatic), 80, 160 or 400")
)

// BenchmarkPage listens to the page and moves a control every second: on its default settings, with
// the echo in solo, and with a microphone. Run it with -benchtime 1x.
func BenchmarkPage(b *testing.B) {
	b.Run("default", func(b *testing.B) { playPage(b, 0, func(tab) {}) })
	b.Run("solo", func(b *testing.B) { playPage(b, 0, func(p tab) { p.work("[data-stem=echo] .solo") }) })
	b.Run("microphone", func(b *testing.B) { playPage(b, 10, func(p tab) { p.move("#voice", "microphone") }) })
}

// playPage counts apart the gaps of the first so many seconds.
func playPage(b *testing.B, settleS int, prepare func(tab)) {
	text := []byte(*playText)
	if *playText == "" {
		var err error
		text, err = scenarios.Text("echo")
		must(b, err)
	}
	p := openTab(b, startConsole(b, string(text), Config{}))
	p.move("#buffer", *buffer)
	prepare(p)
	p.click("#play")
	var settling, slowestMs, load, lagMs, resized float64
	if settleS > 0 {
		p.until(fmt.Sprint("sound.context?.currentTime >= ", settleS))
		settling = evaluate[float64](p, "return sound.underruns")
	}
	p.until("latest.status.seconds > 0")
	beganS := evaluate[float64](p, "return latest.status.seconds")
	for i, end := 0, time.Now().Add(*playFor); time.Now().Before(end); i++ {
		// This is the time there and back. A control is not counted while a new line is being built.
		slowestMs = max(slowestMs, evaluate[float64](p, fmt.Sprintf(`
			const began = performance.now(), count = latest.status.controls;
			move('[name="b.loop_km"]', %d);
			while (latest.status.controls === count && !latest.status.rebuilding && performance.now() < began + 5000) await new Promise(wake => setTimeout(wake, 5));
			return performance.now() - began`, 3+i%2)))
		now := evaluate[[2]float64](p, "return [latest.status.load, sound.lagMs]")
		if i > 0 && now[1] != lagMs {
			resized++
		}
		load, lagMs = max(load, now[0]), now[1]
		time.Sleep(time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(evaluate[float64](p, "return latest.status.seconds")-beganS, "played-s")
	b.ReportMetric(settling, "gaps-settling")
	b.ReportMetric(evaluate[float64](p, "return sound.underruns")-settling, "gaps")
	b.ReportMetric(slowestMs, "control-ms")
	b.ReportMetric(lagMs, "buffer-ms")
	b.ReportMetric(resized, "resized")
	b.ReportMetric(evaluate[float64](p, "return latest.status.buffering_ms"), "buffering-ms")
	b.ReportMetric(load, "peak-load")
}
