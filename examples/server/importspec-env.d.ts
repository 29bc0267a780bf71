// Written by `importspec types`. Do not edit.
/* eslint-disable */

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

declare module "markdown-it?use&new&with.typographer=true" {
  import { default as _0 } from "markdown-it";
  const _1: (new () => {}) & { __esModule: true } & { [K in keyof Pick<InstanceType<typeof _0>, "renderInline" & keyof InstanceType<typeof _0>>]: OmitThisParameter<InstanceType<typeof _0>[K]> };
  class _module extends _1 {}
  namespace _module { export {  }; }
  // @ts-ignore
  export = _module;
}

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

declare module "*../package.json?use" {
  const _0: string;
  export { _0 as version };
  export type { __esModule } from "importspec:es-module";
}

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

declare module "*./server.js?use" {
  // @ts-ignore
  type _0 = typeof import("./src/server.js");
  // @ts-ignore
  export * from "./src/server.js";
  // @ts-ignore
  export * from "importspec-root/../../src/server.js";
  export type { __esModule } from "importspec:es-module";
}

declare module "fastify?use" {
  // @ts-ignore
  import _0 = require("fastify");
  // @ts-ignore
  export = _0;
}

declare module "importspec:es-module" {
  interface __esModule {}
}
