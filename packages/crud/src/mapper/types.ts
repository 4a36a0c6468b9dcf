import type { CallOptions } from '@tybatis/core';
import type { Property } from '../entity/declarations.js';
import type { AbstractWrapper } from '../wrappers/abstract-wrapper.js';
import type { AnyRow } from '../wrappers/signatures.js';

/** Some of an entity's properties. */
export type Values<Entity> = { [Name in Property<Entity>]?: Entity[Name] | null };

/** The type of a property named `id`, or else whatever a key can be. */
export type EntityId<Entity> = Entity extends { id?: infer Id }
  ? unknown extends Id
    ? AnyId
    : NonNullable<Id>
  : AnyId;

type AnyId = string | number | bigint | Date | Uint8Array;

/** Any wrapper that suits the entity. */
export type Wrapper<Entity> = AbstractWrapper<Entity> | AbstractWrapper<AnyRow>;

export type Options = CallOptions | AbortSignal;
