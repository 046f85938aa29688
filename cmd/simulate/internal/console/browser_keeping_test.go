//go:build acceptance

package console

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/testsignals"
)

// eventfulCall has events that are over in half a second.
const eventfulCall = `system = "group"
route = { length_km = 100, extra_delay_ms = 20 }
traffic.load = "none"
event = [
  { at_s = 0.1, set = { "route.frequency_offset_hz" = 40 } },
  { at_s = 0.2, set = { "circuit.loss_db" = 6, "b.loop_km" = 5 } },
  { at_s = 0.4, set = { "route.frequency_offset_hz" = 150 } },
]
`

// eventsAreOver holds once the page shows the last event of eventfulCall as past.
const eventsAreOver = "text('#last-event').startsWith('0:00.4')"

func TestThePageSavesItsEventsAndKeepsEditsFromThem(t *testing.T) {
	dir := t.TempDir()
	locate := func(_, name string) string { return filepath.Join(dir, name) }
	p := openTab(t, startConsole(t, eventfulCall+`talker = [{ channel = 1, file = "gone.wav" }]`, Config{Locate: locate}))

	p.set("a.balance", "bt")
	before := p.save()
	p.until("text('#notice').includes('gone.wav')")
	p.click("#play")
	p.until(eventsAreOver + " && shown('route.frequency_offset_hz') === '150'")
	saved, err := longlines.Parse([]byte(p.save()))
	must(t, err)
	if p.save() != before || len(saved.Events) != 3 || saved.Route.FrequencyOffsetHz != 0 || saved.A.Balance != "bt" {
		t.Errorf("before its events the file is\n%s\nand after them\n%s", before, p.save())
	}

	// The edit waits in the other snapshot through a reload, and then outlasts the events.
	p.click("#snapshots [aria-pressed=false]")
	p.set("route.frequency_offset_hz", "-60")
	p.click("#snapshots [aria-pressed=false]")
	p.until("location.hash.includes('-60') && !location.hash.includes('snapshot')")
	p.reload()
	p.click("#snapshots [aria-pressed=false]")
	p.click("#play")
	p.until(eventsAreOver + " && shown('circuit.loss_db') === '6'")
	p.expect("shown('route.frequency_offset_hz')", "-60")
	p.expect("text('#last-event')", "0:00.4  Carrier error: 150 Hz (you have set it)")

	p.click(`[data-key="route.frequency_offset_hz"] .release`)
	p.until("shown('route.frequency_offset_hz') === '150' && !location.hash.includes('-60')")
}

func TestThePageKeepsTheGoodPartsOfALink(t *testing.T) {
	const link = "#scenario=test&b.balance=600&route.extra_delay_ms=abc&a.loop_km=99&volume_db=loud"
	p := openTab(t, startConsole(t, smallCall, Config{KeepSystem: true})+"/"+link)
	const faults = "['extra_delay_ms', 'a.loop_km', 'volume_db'].map(name => text('#notice').includes(name))"
	p.until("$('#notice').children.length === 3")
	p.expect("[shown('b.balance'), shown('route.extra_delay_ms'), location.hash]", "600,150,"+link)

	p.set("b.loop_km", "2")
	p.expect(faults, "true,true,true")
	p.click("#dismiss")
	p.expect(faults, "false,false,false")

	p.move("#scenario", "singing")
	p.until("latest.settings.scenario === 'singing' && location.hash.includes('singing')")
	p.run("history.back()")
	p.until("latest.settings.scenario === 'test' && $('#scenario').value === 'test' && !simulator.busy")
	p.expect("[shown('b.balance'), shown('b.loop_km')]", "600,2")
}

func TestThePageCarriesOnWhenTheServerIsStartedAgain(t *testing.T) {
	server := startServer(t, smallCall, Config{})
	p := openTab(t, server.address)
	p.set("a.loop_km", "2")
	p.upload(writeWAV(t, filepath.Join(t.TempDir(), "mine.wav"), channel.RateHz, testsignals.Record(testsignals.Tone(aHz, -10), 60)))
	const fileIsHeard = "Math.abs(latest.status.a.spoken + 10) < 0.5 && sound.sounding"
	p.until(fileIsHeard + " && latest.status.seconds > 0.5")

	server.stop()
	p.until("text('#strain').includes('has stopped') && text('#buffering .note').startsWith('No sound')")
	p.set("b.balance", "bt")
	p.run("window.stoppedAtS = latest.status.seconds; latest.status.a.spoken = NaN")

	server.start()
	p.until("simulator.connection === 'open' && latest.settings.values['b.balance'] === 'bt' && " + fileIsHeard)
	p.expect("[shown('a.loop_km'), $('#voice').selectedOptions[0].text, latest.status.seconds >= stoppedAtS]", "2,mine.wav,true")
	p.until("!text('#strain').includes('has stopped')")
	if saved := p.save(); !strings.Contains(saved, `balance = "bt"`) {
		t.Errorf("the edit is not in\n%s", saved)
	}
}
