package console

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
)

const (
	// startVolumeDB makes up the loss of an ordinary connection.
	startVolumeDB = 6
	// maxQueuedRequests is how many requests may wait before the page's sound waits behind them.
	maxQueuedRequests = 64
	// maxQueuedChunks is how much sound may wait for a slow simulator before the page's other messages
	// wait behind it. A page stops sending when 2 s are unanswered, and its chunks are at least 5 ms long.
	maxQueuedChunks = 512
	// pingsPerTimeout is how many times a page is pinged in the time that it has to answer.
	pingsPerTimeout = 4
)

// A session is one page and its engine. Sound, controls and meters each have a goroutine, and another
// reads the page's messages. So none waits for the others, and however slow the simulator is, the
// controls work and the answer to a ping is seen.
type session struct {
	*server
	// id is a secret that the page is told, by which it uploads a recording.
	id       string
	conn     *websocket.Conn
	engine   *live.Engine
	analyser live.Analyser
	// view is the band whose spectrum the page shows, or nil.
	view atomic.Pointer[band]

	// requests holds those that have been read, and wait to be applied.
	requests chan request
	// handledSerial is the serial number of the latest that has been granted or refused, and
	// requestHandled signals that it has changed.
	handledSerial  atomic.Int64
	requestHandled chan struct{}

	// review is that of the latest setup. It belongs to the goroutine that sends updates.
	review review
	// uploading is held while a recording is read, so that a page has one read at a time.
	uploading sync.Mutex

	// soundJobs holds the page's sound, and its changes of rate, in the order in which they were read.
	soundJobs chan soundJob
	// sound belongs to the goroutine that does those. It is nil until the page has given its rate.
	sound *soundStream
	// throttle belongs to that goroutine too, and outlasts a change of rate.
	throttle throttle
}

// A sessionTable holds the sessions that run, by their ids. The zero value is empty.
type sessionTable struct {
	mu   sync.Mutex
	byID map[string]*session
}

func (t *sessionTable) add(c *session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byID == nil {
		t.byID = map[string]*session{}
	}
	t.byID[c.id] = c
}

func (t *sessionTable) remove(c *session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.byID, c.id)
}

// find returns the session with an id, or nil.
func (t *sessionTable) find(id string) *session {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byID[id]
}

// runSession gives a page an engine, and serves it until the context ends or any part of the session fails.
func (s *server) runSession(ctx context.Context, conn *websocket.Conn) {
	c := &session{
		server:         s,
		id:             rand.Text(),
		conn:           conn,
		soundJobs:      make(chan soundJob, maxQueuedChunks),
		requests:       make(chan request, maxQueuedRequests),
		requestHandled: make(chan struct{}, 1),
	}
	monitor := live.Monitor{Ear: s.Programme.Ear(), Voice: live.Recorded, VolumeDB: startVolumeDB}
	options := live.Options{
		Threads:         s.Threads,
		Voices:          s.voices,
		Analyser:        &c.analyser,
		Sources:         true,
		OutlivesFailure: true,
	}
	engine, err := live.New(s.Programme, monitor, options)
	if err != nil {
		_ = c.send(ctx, update{Error: err.Error()})
		return
	}
	defer engine.Close()
	c.engine = engine
	s.sessions.add(c)
	defer s.sessions.remove(c)

	// Each task runs until it fails. The first to do so tells the page why, and ends the others.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	tasks := []func(context.Context) error{c.readMessages, c.playSound, c.applyRequests, c.sendUpdates, c.keepAlive}
	var running sync.WaitGroup
	for _, task := range tasks {
		running.Go(func() {
			defer cancel()
			err := task(ctx)
			if ctx.Err() == nil {
				_ = c.send(ctx, update{Error: err.Error()}) // if anyone is still there
			}
		})
	}
	running.Wait()
}

// send writes an update to the page as a text message, and gives up after the session's timeout.
func (c *session) send(ctx context.Context, u update) error {
	text, err := json.Marshal(u)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, c.sessionTimeout)
	defer cancel()
	return c.conn.Write(ctx, websocket.MessageText, text)
}

// keepAlive pings the page until it fails to answer, which means that it has stopped reading. It then
// closes the connection, which also frees a write that is stuck.
func (c *session) keepAlive(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(c.sessionTimeout / pingsPerTimeout):
		}

		pingCtx, cancel := context.WithTimeout(ctx, c.sessionTimeout)
		err := c.conn.Ping(pingCtx)
		cancel()
		if err != nil {
			_ = c.conn.CloseNow()
			return err
		}
	}
}

// readMessages queues the page's messages, until one cannot be read or is outside the protocol.
func (c *session) readMessages(ctx context.Context) error {
	for {
		kind, message, err := c.conn.Read(ctx)
		if err != nil {
			return err
		}

		if kind == websocket.MessageBinary {
			err = enqueue(ctx, c.soundJobs, soundJob{message: message})
		} else {
			err = c.queueRequest(ctx, message)
		}
		if err != nil {
			return err
		}
	}
}

// queueRequest decodes a text message, and queues it for the goroutine that works the controls. A
// sample rate is queued with the sound too, since the next message may be sound at that rate.
func (c *session) queueRequest(ctx context.Context, message []byte) error {
	var r request
	if err := json.Unmarshal(message, &r); err != nil {
		return fmt.Errorf("the request is not understood: %w", err)
	}
	if r.RateHz != 0 {
		if err := enqueue(ctx, c.soundJobs, soundJob{rateHz: r.RateHz}); err != nil {
			return err
		}
	}
	return enqueue(ctx, c.requests, r)
}

// enqueue waits for room in a queue and puts an item in it, unless the context ends first.
func enqueue[T any](ctx context.Context, queue chan<- T, item T) error {
	select {
	case queue <- item:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
