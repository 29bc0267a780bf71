/** Whether an error is the system's refusal of a call, or the permission model's, and so no fault in our code. */
export function isSystemError(error: unknown): boolean {
  const { syscall, code } = Object(error) as { syscall?: unknown; code?: unknown };
  return typeof syscall === 'string' || /^(?:E[A-Z\d]+|ERR_ACCESS_DENIED)$/.test(String(code));
}
