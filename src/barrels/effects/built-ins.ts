// What the check of a claim knows of built-in functions, by their names.

/** The built-in methods that change their object. */
export const CHANGES_OBJECT = /^(?:set|add|delete|clear|push|unshift|pop|shift|splice|sort|reverse|fill)$/;

/** These change a global, such as `process` or `customElements`, or an instance of a built-in class. */
export const REGISTERS = /^(?:on|once|(?:add|prepend)(?:Event)?Listener|define)$/;

/** These change their first argument. */
export const CHANGES_ARGUMENT =
  /(?:^|\.)(?:Object|Reflect)\.(?:assign|set|(?:define|delete)Propert(?:y|ies)|setPrototypeOf|freeze|seal)$/;

/** These call a function for each item. */
export const CALLS_BACK = /^(?:forEach|map|flatMap|filter|reduce|reduceRight|some|every|find|findIndex|from)$/;

/** These call back with no event to wait for. */
export const CALLS_SOON = /^(?:then|finally|queueMicrotask|nextTick|setImmediate|setTimeout)$/;
