package console

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

const (
	updateInterval = time.Second / 10
	// startVolumeDB makes up the loss of an ordinary connection.
	startVolumeDB = 6
)

// A session is one page and its engine. Sound, controls and meters each have a goroutine,
// so that the sound waits for neither of the others.
type session struct {
	*server
	conn     *websocket.Conn
	engine   *live.Engine
	analyser live.Analyser
	view     atomic.Pointer[band]
	requests chan request
	obeyed   atomic.Int64 // the serial number of the latest request
	answer   chan struct{}

	converter     *live.Converter
	rateHz        int
	tracks        int // that the converter has been making
	due           time.Time
	input, stereo []float32
	reply         []byte
}

// attend runs a session until any part of it fails.
func (s *server) attend(ctx context.Context, conn *websocket.Conn) {
	c := &session{server: s, conn: conn, requests: make(chan request, 64), answer: make(chan struct{}, 1)}
	var err error
	monitor := live.Monitor{Ear: s.Programme.Ear(), Voice: live.Recorded, VolumeDB: startVolumeDB}
	if c.engine, err = live.New(s.Programme, monitor, live.Options{Threads: s.Threads, Voices: s.voices, Analyser: &c.analyser}); err != nil {
		_ = c.tell(ctx, update{Error: err.Error()})
		return
	}
	defer c.engine.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var parts sync.WaitGroup
	for _, part := range []func(context.Context) error{c.receive, c.obey, c.report, c.ping} {
		parts.Go(func() {
			defer cancel()
			if err := part(ctx); ctx.Err() == nil {
				_ = c.tell(ctx, update{Error: err.Error()}) // if anyone is still there
			}
		})
	}
	parts.Wait()
}

func (c *session) tell(ctx context.Context, u update) error {
	text, err := json.Marshal(u)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, c.patience)
	defer cancel()
	return c.conn.Write(ctx, websocket.MessageText, text)
}

// ping ends when the page has stopped reading, which also frees a write that is stuck.
func (c *session) ping(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(c.patience / 4):
		}
		limited, cancel := context.WithTimeout(ctx, c.patience)
		err := c.conn.Ping(limited)
		if cancel(); err != nil {
			_ = c.conn.CloseNow()
			return err
		}
	}
}

func (c *session) receive(ctx context.Context) error {
	for {
		kind, message, err := c.conn.Read(ctx)
		switch {
		case err != nil:
		case kind == websocket.MessageBinary:
			err = c.play(ctx, message)
		default:
			err = c.take(ctx, message)
		}
		if err != nil {
			return err
		}
	}
}

func (c *session) take(ctx context.Context, message []byte) error {
	var r request
	err := json.Unmarshal(message, &r)
	if err != nil {
		return fmt.Errorf("the request is not understood: %w", err)
	}
	if r.RateHz != 0 {
		if c.converter, err = live.NewConverter(c.engine, r.RateHz); err != nil {
			return err
		}
		c.rateHz, c.tracks = r.RateHz, 0
		if err := c.tell(ctx, update{ConverterMs: new(c.converter.DelayMs())}); err != nil {
			return err
		}
	}
	select {
	case c.requests <- r:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// play answers a block of input with a block of sound.
func (c *session) play(ctx context.Context, message []byte) error {
	const word = 4
	if c.converter == nil || len(message) < 2*word || len(message)%word != 0 {
		return errors.New("a block of sound is a serial number and float32 samples, and comes after rate_hz")
	}
	if err := c.chooseTracks(); err != nil {
		return err
	}
	c.input = c.input[:0]
	for rest := message[word:]; len(rest) > 0; rest = rest[word:] {
		c.input = append(c.input, math.Float32frombits(binary.LittleEndian.Uint32(rest)))
	}
	n := 2 * c.tracks * len(c.input)
	c.stereo = slices.Grow(c.stereo[:0], n)[:n]
	c.pace(len(c.input))
	if err := c.converter.Process(c.stereo, c.input); err != nil {
		return err
	}
	c.reply = append(c.reply[:0], message[:word]...)
	for _, sample := range c.stereo {
		c.reply = binary.LittleEndian.AppendUint32(c.reply, math.Float32bits(sample))
	}
	return c.conn.Write(ctx, websocket.MessageBinary, c.reply)
}

// chooseTracks follows the monitor. A converter keeps one number of tracks for life.
func (c *session) chooseTracks() (err error) {
	before := c.tracks
	c.tracks = 1
	if _, m := c.engine.Settings(); m.Stems {
		c.tracks = live.Tracks
	}
	if before != 0 && before != c.tracks {
		c.converter, err = live.NewConverter(c.engine, c.rateHz)
	}
	return err
}

// pace holds a listener to little more than real time, so that none can take the whole machine.
func (c *session) pace(frames int) {
	const allowance, burst = 1.1, 2 * time.Second
	if earliest := time.Now().Add(-burst); c.due.Before(earliest) {
		c.due = earliest
	}
	c.due = c.due.Add(time.Duration(float64(frames) / float64(c.rateHz) / allowance * float64(time.Second)))
	time.Sleep(time.Until(c.due))
}

// obey works the controls. A refusal goes to the page, and the call goes on.
func (c *session) obey(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case r := <-c.requests:
			if refusal := c.grant(r); refusal != nil {
				if err := c.tell(ctx, update{Error: refusal.Error()}); err != nil {
					return err
				}
			}
			if r.Serial != 0 {
				c.obeyed.Store(r.Serial)
				select {
				case c.answer <- struct{}{}:
				default:
				}
			}
		}
	}
}

func (c *session) grant(r request) error {
	var errs []error
	if err := cmp.Or(c.checkKeys(r.Edits), c.checkKeys(r.Set)); err != nil {
		return err
	}
	switch p, known := c.programmes[r.Load]; {
	case known && r.Edits != nil:
		errs = append(errs, c.engine.Recall(p, r.Edits))
	case known:
		errs = append(errs, c.engine.Load(p))
	case r.Load != "":
		errs = append(errs, fmt.Errorf("there is no scenario %.80q on the menu", r.Load))
	}
	if r.Set != nil {
		errs = append(errs, c.engine.Set(r.Set))
	}
	if r.Restart {
		errs = append(errs, c.engine.Restart())
	}
	if r.Monitor != nil {
		errs = append(errs, c.engine.SetMonitor(*r.Monitor))
	}
	if r.BufferingMs != nil {
		errs = append(errs, c.engine.SetBuffering(*r.BufferingMs))
	}
	if r.View != nil {
		if err := r.View.check(); err != nil {
			return err
		}
		c.view.Store(r.View)
	}
	return errors.Join(errs...)
}

// checkKeys keeps a page to the keys that it has controls for. Some others, such as the exact
// model, could start a build that takes minutes. No file is read, whatever the values are: a
// system is one of the catalogue, or the scenario's own.
func (c *session) checkKeys(keys map[string]string) error {
	for key, value := range keys {
		if strings.HasSuffix(strings.ToLower(value), ".toml") {
			return fmt.Errorf("%.80s: a page cannot name a file such as %.80q: give it to the command, with --system", key, value)
		}
		if !slices.ContainsFunc(c.controls, func(k control) bool { return k.Key == key }) {
			return fmt.Errorf("the console has no control for %.80q: put it in the scenario, or use --set", key)
		}
	}
	return nil
}

// report sends the meters and the spectrum, and the settings whenever they have changed.
func (c *session) report(ctx context.Context) error {
	ticker := time.NewTicker(updateInterval)
	defer ticker.Stop()
	var told live.Status
	var planName, system string
	var answered int64
	for u := (update{Menu: c.menu()}); ; u = (update{}) {
		serial := c.obeyed.Load()
		status := c.engine.Status()
		if status.Revision != told.Revision || serial != answered {
			now, linePlan, err := c.describe(c.engine.Settings())
			if err != nil {
				return err
			}
			now.Serial, answered = serial, serial
			// Two plans may have one name, if one is the user's.
			if u.Settings = now; linePlan.Name() != planName || now.Values["system"] != system {
				u.Plan, planName, system = newPlan(linePlan), linePlan.Name(), now.Values["system"]
			}
		}
		if status != told {
			u.Status, told = &status, status
		}
		var err error
		if view := c.view.Load(); view != nil {
			u.Spectrum, err = c.analyser.Sweep(view.LowHz, view.HighHz)
		}
		if err == nil && u != (update{}) {
			err = c.tell(ctx, u)
		}
		if err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		case <-c.answer:
		case <-c.engine.Applied():
		}
	}
}
