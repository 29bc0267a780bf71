// The message stays, since Node prints an uncaught error by its stack.
Error.prepareStackTrace = (error) => `${error}`;
