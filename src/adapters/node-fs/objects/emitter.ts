// Under Node this is its own module. A bundler takes the package of the same name.
import { EventEmitter } from 'events';

/** A listener of any event, for those that have no type of their own. */
export type AnyListener = (...values: never[]) => void;

/** The listener that an event takes. */
export type ListenerOf<Events, Name> = Name extends keyof Events ? Events[Name] : AnyListener;

/** Node's `EventEmitter`, spelled out so that the types need no `@types/node`. */
export interface Emitter<Events = object> {
  on<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  once<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  off<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  addListener<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  prependListener<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  prependOnceListener<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  removeListener<Name extends string | symbol>(event: Name, listener: ListenerOf<Events, Name>): this;
  removeAllListeners(event?: string | symbol): this;
  emit(event: string | symbol, ...values: unknown[]): boolean;
  eventNames(): (string | symbol)[];
  listenerCount(event: string | symbol): number;
  listeners(event: string | symbol): AnyListener[];
  rawListeners(event: string | symbol): AnyListener[];
  getMaxListeners(): number;
  setMaxListeners(count: number): this;
}

export const Emitter = EventEmitter as unknown as new <Events>() => Emitter<Events>;
