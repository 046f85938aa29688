//go:build acceptance

package console

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/testsignals"
)

func TestThePageSaysWhyThereIsNoSound(t *testing.T) {
	// While busy is locked, the simulator finishes no sound.
	var busy sync.RWMutex
	server := startServer(t, smallCall, Config{beforeSound: func() {
		busy.RLock()
		defer busy.RUnlock()
	}})
	p := openTab(t, server.address)
	while := func(lock *sync.RWMutex, check func()) {
		lock.Lock()
		defer lock.Unlock()
		check()
	}
	const noSound = "text('#buffering .note').startsWith('No sound now') && !text('#buffering .note').includes('No gaps')"

	while(&busy, func() {
		p.click("#play")
		p.until("text('#strain').includes('too late to be played') && " + noSound)
		p.set("b.balance", "bt")
		p.expect("latest.settings.values['b.balance']", "bt")
	})
	p.until("sound.sounding")

	while(&server.suspension, func() {
		p.until("text('#strain').includes('not answering') && " + noSound)
		p.expect("text('#load .note')", "Nothing is playing")
	})
	p.until("sound.sounding && !text('#strain').includes('not answering')")

	p.run("await sound.context.suspend()")
	p.until("text('#strain').includes('browser has stopped the sound') && text('#play') === 'Listen'")
	p.click("#play")
	p.until("sound.context?.state === 'running' && sound.sounding && text('#play') === 'Pause'")
}

func TestAPageThatIsBehindGetsOnlyTheNewestUpdate(t *testing.T) {
	var chunks atomic.Int64
	p := openTab(t, startConsole(t, smallCall, Config{beforeSound: func() { chunks.Add(1) }}))
	p.click("#play")
	p.until("latest.status.seconds > 0")

	// The page stops saying that it is ready for an update, as one would whose drawing had not finished.
	p.run(`const post = Worker.prototype.postMessage;
		Worker.prototype.postMessage = function(message) {
			if (!message.ready) return post.call(this, message);
			window.behindAtS = latest.status.seconds;
			window.takeOne = () => post.call(this, message);
		}`)
	p.until("window.takeOne")
	const chunksInTwoSeconds = 400
	target := chunks.Load() + chunksInTwoSeconds
	eventually(t, "the call has gone on", func() bool { return chunks.Load() > target })

	p.run("window.before = {seconds: behindAtS, takeOne}; takeOne()")
	p.until("takeOne !== before.takeOne")
	if skippedS := evaluate[float64](p, "return behindAtS - before.seconds"); skippedS < 0.5 {
		t.Errorf("the next update is only %.2f s later", skippedS)
	}
}

func TestThePageIsTrueWhilePaused(t *testing.T) {
	p := openTab(t, startConsole(t, eventfulCall, Config{KeepSystem: true}))
	playAndPause := func() {
		p.click("#play")
		p.until(eventsAreOver + " && text('#noise .reading').includes('dBm0p')")
		p.click("#play")
	}

	playAndPause()
	delayMs := evaluate[float64](p, "return parseFloat(text('#delay .reading'))")
	p.set("route.extra_delay_ms", "120")
	p.until(fmt.Sprintf("Math.abs(parseFloat(text('#delay .reading')) - %g) <= 2", delayMs+200))
	p.until("text('#noise .reading') === '–' && text('#delay .note').includes('calculated')")

	p.click("#restart")
	p.until("text('#clock') === '0:00.0' && !text('#last-event') && shown('route.frequency_offset_hz') === '0'")

	playAndPause()
	p.move("#scenario", "overload")
	p.until("text('#clock') === '0:00.0' && !text('#last-event') && text('#next-event').startsWith('Next: 0:04.0')")
	p.expect("[text('#next-event'), text('#warnings')]", "Next: 0:04.0  Drive: 6 dB (no effect here),")
}

func TestThePageSaysWhatAControlCannotDo(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall+"\na.sidetone = false", twoTones(-20)))
	p.click("#play")
	p.work("[data-stem=echo] .solo")
	eventually(t, "the echo is heard", func() bool { return p.loudest() > -50 })
	p.work("[data-stem=echo] .mute")
	eventually(t, "a muted solo is silent", func() bool { return p.loudest() <= -90 })
	p.work("[data-stem=sidetone] .solo")
	p.until("text('#mixer .note').startsWith('No sidetone: ')")

	p.click("#ideal")
	p.until("field('b.balance').disabled && $('#bypassed').checkVisibility()")
	p.expect("[field('route.drive_db').disabled, field('route.extra_delay_ms').disabled]", "true,false")
}

func TestThePageWarnsOnlyOfWhatIsInView(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{Listeners: 2})+"/#scenario=cold-snap&route.drive_db=3")
	for _, system := range []string{"group", "g451"} {
		p.set("system", system)
		p.expect("all('.control[hidden]').filter(e => text('#warnings').includes(e.dataset.key)).length", "0")
		p.expect("row('system').classList.contains('edited')", "true")
		expectNoWarning(t, p.save())

		// Each choice that is offered is granted.
		p.expect(`await (async () => {
			for (const {value} of [...field('route.layout').options].filter(option => !option.disabled)) {
				set('route.layout', value);
				await simulator.settled();
			}
			set('route.layout', 'direct');
			return text('#notice');
		})()`, "")
	}
	p.expect("[...field('route.layout').options].some(option => option.disabled && option.title)", "true")

	p.run("set('system', latest.menu.systems.find(system => system.label.startsWith('960')).value)")
	p.expect("[row('system').classList.contains('edited'), shown('route.drive_db'), text('#warnings')]", "false,3,")
}

func TestThePageGivesItsFiguresInWordsAndUnits(t *testing.T) {
	noise := testsignals.Record(testsignals.G227(-20, 1), 20)
	p := openTab(t, startConsole(t, smallCall, Config{voices: [2][]float32{noise, {}}}))
	p.until("text('#removed .note') === 'B has no echo control'")
	p.set("b.echo_control", "canceller")
	p.click("#play")
	p.until("text('#removed .note') === 'By the canceller at B' && text('#removed .reading').match(/(\\d+) dB/)[1] > 10")
	p.until(`/^−\d+ dBm0$/.test(text('[data-level="a.spoken"] data'))`)
	p.click("#play")

	// A route through a satellite has a delay, and no length.
	p.move("#scenario", "ship-to-shore")
	p.until("latest.settings.scenario === 'ship-to-shore'")
	p.expect(`/\b0 km/.test(text('#chain')) || !/2\d\d ms/.test(text('#route'))`, "false")
}

func TestThePagePlaysAFileInStepAndForItsOwnSpeaker(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{}))
	quietThenLoud := slices.Concat(
		testsignals.Record(testsignals.Tone(aHz, -30), 1), testsignals.Record(testsignals.Tone(aHz, -10), 120))
	p.upload(writeWAV(t, filepath.Join(t.TempDir(), "mine.wav"), channel.RateHz, quietThenLoud))
	const (
		isQuiet = "Math.abs(latest.status.a.spoken + 30) < 1"
		isLoud  = "Math.abs(latest.status.a.spoken + 10) < 1"
	)
	p.until(isLoud)

	p.move("#ear", "b")
	p.until(isLoud + " && latest.status.b.spoken < -100 && latest.status.b.heard > -30 && !simulator.busy")
	p.expect("[$('#speaker').value, $('#ear').value]", "a,b")

	// From here on, the page notes whether the file's first second is played again.
	p.run(`let status = latest.status;
		Object.defineProperty(latest, 'status', {get: () => status, set: next => {
			status = next;
			window.wasRewound ||= ` + isQuiet + `;
		}})`)
	p.click("#play")
	p.click("#play")
	p.until(fmt.Sprint("latest.status.seconds > 0.5 + ", evaluate[float64](p, "return latest.status.seconds")))
	p.expect("wasRewound", "false")
	eventually(t, "Restart plays the first second", func() bool {
		p.run("$('#restart').click()")
		p.until("latest.status.seconds > 0.3")
		return evaluate[bool](p, "return wasRewound")
	})

	p.move("#speaker", "b")
	p.until("latest.status.b.spoken > -40 && latest.status.a.spoken < -100")
}

func TestThePageReadsWhatTheCommandReads(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{}))
	dir := t.TempDir()
	for _, file := range []struct{ name, text, reason string }{
		{"empty.wav", "", "empty.wav: the file is empty"},
		{"letter.wav", "Dear Sir,\nthis is a letter.\n", "letter.wav: this is not a known kind of sound file"},
	} {
		must(t, os.WriteFile(filepath.Join(dir, file.name), []byte(file.text), 0o600))
		p.upload(filepath.Join(dir, file.name))
		p.until(fmt.Sprintf("text('#notice').includes(%q)", file.reason))
	}

	adpcm := filepath.Join(dir, "adpcm.wav")
	must(t, exec.Command("sox", "-n", "-r", "8000", "-e", "ima-adpcm", adpcm, "synth", "5", "sine", "500", "gain", "-13.14").Run())
	p.upload(adpcm)
	p.until("$('#voice').value === 'playback' && Math.abs(latest.status.a.spoken + 10) < 1")
}

func TestThePageStatesConditionsAndGivesTheReasonForARefusal(t *testing.T) {
	const furtherCall = "\ncall = [{ channel = 2, a_file = 'builtin:a' }]"
	p := openTab(t, startConsole(t, smallCall+furtherCall, twoTones(-10)))
	p.expect("['b.echo_loss_db', 'a.telr_db', 'a.speech_dbm0', 'circuit.round_trip_ms', 'b.subscriber'].map(shown)", "off,off,off,off,fixed")
	p.click("#play")

	p.set("b.subscriber", "random")
	p.set("b.echo_loss_db", "23")
	p.set("a.speech_dbm0", "-25")
	p.set("circuit.round_trip_ms", "500")
	p.until("text('#echo-loss .reading') === '23.0 dB' && Math.abs(latest.status.a.send + 25) < 1")
	p.until("latest.status.measured && Math.abs(latest.status.echo_delay_ms - 500) < 3")

	// The route alone takes 300 ms, and a TELR at A would scale the path that has a stated loss.
	p.set("circuit.round_trip_ms", "100")
	p.set("a.telr_db", "50")
	p.until("$('#notice').children.length === 2")
	p.expect(`[shown('circuit.round_trip_ms'), shown('a.telr_db'), /round_trip_ms.*nearest that works is 3\d\d/.test(text('#notice'))]`, "500,off,true")

	p.set("b.echo_loss_db", "off")
	p.set("a.telr_db", "50")
	p.expect("[shown('a.telr_db'), text('#notice').includes('telr')]", "50,false")

	p.move("#channel", "2")
	eventually(t, "the further call is heard, and not A's tone", func() bool {
		return p.loudest() > -30 && p.tones()[aHz] < -35
	})
}

func TestThePageSaysWhyACallCannotBeBuilt(t *testing.T) {
	// Only the recording shows that this level is out of reach, so the link is accepted.
	tone := testsignals.Record(testsignals.Tone(aHz, -60), 1)
	p := openTab(t, startConsole(t, smallCall, Config{voices: [2][]float32{tone, tone}})+"/#a.speech_dbm0=10&a.loop_km=10")
	session := evaluate[string](p, "return latest.menu.session")
	p.click("#play")
	p.until("text('#strain').startsWith('This call cannot be played: a.speech_dbm0')")
	p.set("a.speech_dbm0", "off")
	p.until("latest.status.seconds > 0 && !text('#strain').includes('cannot be played')")
	p.expect("latest.menu.session", session)
}
