// Written by `importspec types`. Do not edit.
/* eslint-disable */

// prettier-ignore
declare module "*./users.js?use=exists(as=userExists)&object=users" {
  // @ts-ignore
  type _1 = typeof import("./src/services/users.js");
  // @ts-ignore
  import { users as _0 } from "./src/services/users.js";
  const _2: (new () => {}) & { __esModule: true } & { [K in keyof Pick<NonNullable<typeof _0>, "exists" & keyof NonNullable<typeof _0>> as "userExists"]: OmitThisParameter<NonNullable<typeof _0>[K]> };
  class _module extends _2 {}
  namespace _module { export {  }; }
  // @ts-ignore
  export = _module;
}

// prettier-ignore
declare module "markdown-it?use&new&with.typographer=true" {
  import { default as _0 } from "markdown-it";
  type _1<M> = 0 extends 1 & M ? any : M extends abstract new (...args: any) => infer I ? I : M extends (...args: any) => infer I ? I : never;
  type _2<M> = M extends (abstract new (...args: infer P) => unknown) | ((...args: infer P) => unknown) ? P extends [] ? { "(none)": never } : NonNullable<P[0]> : unknown;
  type _3<P> = P extends object ? [keyof P] extends [never] ? string : keyof P : never;
  type _4 = 0 extends 1 & typeof _0 ? true : (typeof _0) extends (abstract new (...args: [{ "typographer": true }]) => unknown) | ((...args: [{ "typographer": true }]) => unknown) ? [_3<_2<typeof _0>>] extends [never] ? true : keyof { "typographer": true } extends _3<_2<typeof _0>> ? true : false : false;
  const _5: (new () => {}) & { __esModule: true } & { [K in keyof Pick<_1<typeof _0>, "renderInline" & keyof _1<typeof _0>>]: _4 extends true ? OmitThisParameter<_1<typeof _0>[K]> : { "The arguments of new do not fit": { given: { "typographer": true }; wanted: _2<typeof _0> } } };
  class _module extends _5 {}
  namespace _module { export {  }; }
  // @ts-ignore
  export = _module;
}

// prettier-ignore
declare module "*./services/users.js?use&object=users" {
  // @ts-ignore
  type _1 = typeof import("./src/services/users.js");
  // @ts-ignore
  import { users as _0 } from "./src/services/users.js";
  // @ts-ignore
  import { User as _2 } from "./src/services/users.js";
  const _3: (new () => {}) & { __esModule: true } & { [K in keyof Pick<NonNullable<typeof _0>, "describe" & keyof NonNullable<typeof _0>>]: OmitThisParameter<NonNullable<typeof _0>[K]> };
  class _module extends _3 {}
  namespace _module { export { type _2 as User }; }
  // @ts-ignore
  export = _module;
}

// prettier-ignore
declare module "*../prelude.js?use&with.level=debug" {
  // @ts-ignore
  type _0 = typeof import("./src/prelude.js");
  // @ts-ignore
  export * from "./src/prelude.js";
  // @ts-ignore
  export * from "importspec-root/../../src/prelude.js";
  // @ts-ignore
  type _2 = typeof import("./src/log.js");
  // @ts-ignore
  import { exportMenu as _1 } from "./src/log.js";
  const _3: ReturnType<(typeof _1)["generate"]["log"]>;
  export { _3 as log };
  export { randomUUID as newId } from "node:crypto";
  export { sumBy } from "lodash";
  export type { __esModule } from "importspec:es-module";
}

// prettier-ignore
declare module "*./orders.js?use&object=orders" {
  // @ts-ignore
  type _1 = typeof import("./src/services/orders.js");
  // @ts-ignore
  import { orders as _0 } from "./src/services/orders.js";
  const _2: (new () => {}) & { __esModule: true } & { [K in keyof Pick<NonNullable<typeof _0>, "totalOf" & keyof NonNullable<typeof _0>>]: OmitThisParameter<NonNullable<typeof _0>[K]> };
  class _module extends _2 {}
  namespace _module { export {  }; }
  // @ts-ignore
  export = _module;
}

// prettier-ignore
declare module "*../package.json?use" {
  const _0: string;
  export { _0 as version };
  export type { __esModule } from "importspec:es-module";
}

// prettier-ignore
declare module "*../prelude.js?use" {
  // @ts-ignore
  type _0 = typeof import("./src/prelude.js");
  // @ts-ignore
  export * from "./src/prelude.js";
  // @ts-ignore
  export * from "importspec-root/../../src/prelude.js";
  // @ts-ignore
  type _2 = typeof import("./src/log.js");
  // @ts-ignore
  import { exportMenu as _1 } from "./src/log.js";
  const _3: ReturnType<(typeof _1)["generate"]["log"]>;
  export { _3 as log };
  export { startCase } from "lodash";
  export type { __esModule } from "importspec:es-module";
}

// prettier-ignore
declare module "*./prelude.js?use" {
  // @ts-ignore
  type _0 = typeof import("./src/prelude.js");
  // @ts-ignore
  export * from "./src/prelude.js";
  // @ts-ignore
  export * from "importspec-root/../../src/prelude.js";
  // @ts-ignore
  type _2 = typeof import("./src/log.js");
  // @ts-ignore
  import { exportMenu as _1 } from "./src/log.js";
  const _3: ReturnType<(typeof _1)["generate"]["log"]>;
  export { _3 as log };
  export type { __esModule } from "importspec:es-module";
}

// prettier-ignore
declare module "*./server.js?use" {
  // @ts-ignore
  type _0 = typeof import("./src/server.js");
  // @ts-ignore
  export * from "./src/server.js";
  // @ts-ignore
  export * from "importspec-root/../../src/server.js";
  export type { __esModule } from "importspec:es-module";
}

// prettier-ignore
declare module "fastify?use" {
  // @ts-ignore
  import _0 = require("fastify");
  // @ts-ignore
  export = _0;
}

// prettier-ignore
declare module "importspec:es-module" {
  interface __esModule {}
}
