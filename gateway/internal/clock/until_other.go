//go:build !linux

package clock

import (
	"context"
	"time"
)

// Until reports whether t has come before ctx ended.
func Until(ctx context.Context, t time.Time) bool { return Sleep(ctx, time.Until(t)) }
