package sources

// A Hook lets the engine start the trace of a part that belongs to a public package, without adding to that package's
// API. The part embeds a Hook under an unexported name, and offers its own function of type F. The Hook's one method is
// unexported too, so only this package can call it.
type Hook[F any] struct{ start F }

func (h *Hook[F]) hook() *Hook[F] { return h }

// hooked is a part that embeds a Hook.
type hooked[F any] interface{ hook() *Hook[F] }

// NewHook returns a Hook that offers a function.
func NewHook[F any](start F) Hook[F] { return Hook[F]{start: start} }

// Tracer returns the function that starts a part's trace.
func Tracer[F any](part hooked[F]) F { return part.hook().start }
