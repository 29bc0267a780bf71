export function excuseFor(host, program, got) { return false; }
