// Who may send a request: the Host guard, the cross-site guard, and bearer tokens.
import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import net from 'node:net';
import { Failure } from '../model/errors.js';

const LOOPBACK = new net.BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8, 'ipv4');
LOOPBACK.addAddress('::1', 'ipv6');

const HOST_HEADER = /^(?:\[([^\]]+)\]|([^:]+))(?::\d*)?$/;

export function isLoopback(name: string): boolean {
  const version = net.isIP(name);
  return version === 0
    ? /^(?:[\w-]+\.)*localhost\.?$/i.test(name)
    : LOOPBACK.check(name, version === 4 ? 'ipv4' : 'ipv6');
}

function isCrossSite({ 'sec-fetch-site': site, origin, host }: IncomingHttpHeaders): boolean {
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  if (origin === undefined) return false;
  return !URL.canParse(origin) || new URL(origin).host !== host?.toLowerCase();
}

/** Digests have one length, so that comparing them tells nothing of a token's. */
function digest(token: string): Buffer {
  return hash('sha256', token, 'buffer');
}

export class Guards {
  private digests: Buffer[] = [];
  private lastGoodHost?: string;

  constructor(
    tokens: string[],
    private readonly noAuth: boolean,
  ) {
    this.tokens = tokens;
  }

  get hasTokens(): boolean {
    return this.digests.length > 0;
  }

  set tokens(tokens: string[]) {
    this.digests = tokens.map(digest);
  }

  check({ method, headers, httpVersion }: IncomingMessage, isPublic: () => boolean): Failure | undefined {
    if (headers.host === undefined && httpVersion !== '1.0')
      return new Failure('bad-request', 'the Host header is missing');
    if (this.hasTokens) {
      if (this.accepts(headers.authorization) || isPublic()) return undefined;
      return new Failure('unauthorized', 'this route needs a valid token', {
        hint: 'send Authorization: Bearer <token>',
      });
    }
    if (!this.noAuth && !this.isLocal(headers.host)) {
      return new Failure('forbidden', 'the Host is not a loopback name', {
        hint: 'set ROUTINED_TOKEN, or pass --no-auth',
      });
    }
    if (method === 'GET' || method === 'HEAD' || !isCrossSite(headers)) return undefined;
    return new Failure('forbidden', 'a request from another site needs a token');
  }

  private accepts(authorization = ''): boolean {
    const [, token] = /^Bearer +(\S.*)$/i.exec(authorization) ?? [];
    if (token === undefined) return false;
    const offered = digest(token);
    return this.digests.reduce((found, known) => timingSafeEqual(known, offered) || found, false);
  }

  /** A page that rebinds its own name to this machine still sends that name. Browsers never leave Host out. */
  private isLocal(host: string | undefined): boolean {
    if (host === this.lastGoodHost || host === undefined) return true;
    const [, bracketed, plain] = HOST_HEADER.exec(host) ?? [];
    if (!isLoopback(bracketed ?? plain ?? '')) return false;
    this.lastGoodHost = host;
    return true;
  }
}
