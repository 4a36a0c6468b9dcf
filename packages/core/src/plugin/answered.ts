/**
 * What `proceed` gives for an answer that came at once. It makes a real promise only if someone waits for it, which an
 * interceptor that passes it on does not.
 */
export class Answered<T> {
  declare readonly value: T;

  constructor(value: T) {
    this.value = value;
  }

  // biome-ignore lint/suspicious/noThenProperty: it stands for a promise
  then(...callbacks: Parameters<Promise<T>['then']>): Promise<unknown> {
    return Promise.resolve(this.value).then(...callbacks);
  }
}

// For `instanceof`, and for `catch` and `finally`, which need only a `then`.
Object.setPrototypeOf(Answered.prototype, Promise.prototype);
