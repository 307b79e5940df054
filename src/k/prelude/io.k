// Input, output, and what a run can learn about itself.
// Without `--allow-io`, only descriptors 0, 1 and 2 can be reached.

module K-IO
  imports private INT
  imports private LIST
  imports private STRING

  syntax IOInt ::= IOError | Int
  syntax IOString ::= IOError | String
  syntax IOFile ::= IOError | #tempFile(path: String, fd: Int) [symbol(#tempFile)]

  syntax Int ::=
      "#stdin"        [hook(IO.stdin), function, total]
    | "#stdout"       [hook(IO.stdout), function, total]
    | "#stderr"       [hook(IO.stderr), function, total]
    | "#time" "(" ")" [hook(IO.time), function, impure]

  syntax IOFile ::= #mkstemp(template: String)    [hook(IO.mkstemp), function, impure]
  syntax IOString ::= #read(fd: Int, length: Int) [hook(IO.read), function, impure]
  syntax IOInt ::=
      #open(path: String)               [hook(IO.openToUpdate), function, impure]
    | #open(path: String, mode: String) [hook(IO.open), function, impure]
    | #getc(fd: Int)                    [hook(IO.getc), function, impure]
    | #tell(fd: Int)                    [hook(IO.tell), function, impure]
    | #accept(fd: Int)                  [hook(IO.accept), function, impure]

  // These give `.K`, or an IOError.
  syntax K ::=
      #putc(fd: Int, value: Int)      [hook(IO.putc), function, impure]
    | #write(fd: Int, value: String)  [hook(IO.write), function, impure]
    | #seek(fd: Int, index: Int)      [hook(IO.seek), function, impure]
    | #seekEnd(fd: Int, fromEnd: Int) [hook(IO.seekEnd), function, impure]
    | #lock(fd: Int, endIndex: Int)   [hook(IO.lock), function, impure]
    | #unlock(fd: Int, endIndex: Int) [hook(IO.unlock), function, impure]
    | #shutdownWrite(fd: Int)         [hook(IO.shutdownWrite), function, impure]
    | #close(fd: Int)                 [hook(IO.close), function, impure]
    | #remove(path: String)           [hook(IO.remove), function, total, impure]

  syntax K ::=
      #log(value: String)                     [hook(IO.logString), symbol(#log), function, total, impure]
    | #logToFile(name: String, value: String) [hook(IO.log), symbol(#logToFile), function, total, impure]
    | #trace(value: KItem)                    [hook(IO.traceTerm), symbol(#trace), function, total, impure]
    | #traceK(value: K)                       [hook(IO.traceTerm), symbol(#traceK), function, total, impure]

  // A shell command gives its exit code, its output and its error output.
  syntax KItem ::=
      #system(String)                    [hook(IO.system), function, impure]
    | #systemResult(Int, String, String) [symbol(#systemResult)]

  // What a cell with a `stream` attribute holds besides its values.
  syntax Stream ::= #istream(Int) | #ostream(Int) | #buffer(K) | #parseInput(String, String)

  // The end of a file, and the values of `errno`.
  syntax IOError ::=
      "#EOF" [symbol(#EOF)] | #unknownIOError(errno: Int) [symbol(#unknownIOError)]
    | "#E2BIG" [symbol(#E2BIG)] | "#EACCES" [symbol(#EACCES)]
    | "#EADDRINUSE" [symbol(#EADDRINUSE)] | "#EADDRNOTAVAIL" [symbol(#EADDRNOTAVAIL)]
    | "#EAFNOSUPPORT" [symbol(#EAFNOSUPPORT)] | "#EAGAIN" [symbol(#EAGAIN)]
    | "#EALREADY" [symbol(#EALREADY)] | "#EBADF" [symbol(#EBADF)]
    | "#EBUSY" [symbol(#EBUSY)] | "#ECHILD" [symbol(#ECHILD)]
    | "#ECONNABORTED" [symbol(#ECONNABORTED)] | "#ECONNREFUSED" [symbol(#ECONNREFUSED)]
    | "#ECONNRESET" [symbol(#ECONNRESET)] | "#EDEADLK" [symbol(#EDEADLK)]
    | "#EDESTADDRREQ" [symbol(#EDESTADDRREQ)] | "#EDOM" [symbol(#EDOM)]
    | "#EEXIST" [symbol(#EEXIST)] | "#EFAULT" [symbol(#EFAULT)]
    | "#EFBIG" [symbol(#EFBIG)] | "#EHOSTDOWN" [symbol(#EHOSTDOWN)]
    | "#EHOSTUNREACH" [symbol(#EHOSTUNREACH)] | "#EINPROGRESS" [symbol(#EINPROGRESS)]
    | "#EINTR" [symbol(#EINTR)] | "#EINVAL" [symbol(#EINVAL)]
    | "#EIO" [symbol(#EIO)] | "#EISCONN" [symbol(#EISCONN)]
    | "#EISDIR" [symbol(#EISDIR)] | "#ELOOP" [symbol(#ELOOP)]
    | "#EMFILE" [symbol(#EMFILE)] | "#EMLINK" [symbol(#EMLINK)]
    | "#EMSGSIZE" [symbol(#EMSGSIZE)] | "#ENAMETOOLONG" [symbol(#ENAMETOOLONG)]
    | "#ENETDOWN" [symbol(#ENETDOWN)] | "#ENETRESET" [symbol(#ENETRESET)]
    | "#ENETUNREACH" [symbol(#ENETUNREACH)] | "#ENFILE" [symbol(#ENFILE)]
    | "#ENOBUFS" [symbol(#ENOBUFS)] | "#ENODEV" [symbol(#ENODEV)]
    | "#ENOENT" [symbol(#ENOENT)] | "#ENOEXEC" [symbol(#ENOEXEC)]
    | "#ENOLCK" [symbol(#ENOLCK)] | "#ENOMEM" [symbol(#ENOMEM)]
    | "#ENOPROTOOPT" [symbol(#ENOPROTOOPT)] | "#ENOSPC" [symbol(#ENOSPC)]
    | "#ENOSYS" [symbol(#ENOSYS)] | "#ENOTCONN" [symbol(#ENOTCONN)]
    | "#ENOTDIR" [symbol(#ENOTDIR)] | "#ENOTEMPTY" [symbol(#ENOTEMPTY)]
    | "#ENOTSOCK" [symbol(#ENOTSOCK)] | "#ENOTTY" [symbol(#ENOTTY)]
    | "#ENXIO" [symbol(#ENXIO)] | "#EOPNOTSUPP" [symbol(#EOPNOTSUPP)]
    | "#EOVERFLOW" [symbol(#EOVERFLOW)] | "#EPERM" [symbol(#EPERM)]
    | "#EPFNOSUPPORT" [symbol(#EPFNOSUPPORT)] | "#EPIPE" [symbol(#EPIPE)]
    | "#EPROTONOSUPPORT" [symbol(#EPROTONOSUPPORT)] | "#EPROTOTYPE" [symbol(#EPROTOTYPE)]
    | "#ERANGE" [symbol(#ERANGE)] | "#EROFS" [symbol(#EROFS)]
    | "#ESHUTDOWN" [symbol(#ESHUTDOWN)] | "#ESOCKTNOSUPPORT" [symbol(#ESOCKTNOSUPPORT)]
    | "#ESPIPE" [symbol(#ESPIPE)] | "#ESRCH" [symbol(#ESRCH)]
    | "#ETIMEDOUT" [symbol(#ETIMEDOUT)] | "#ETOOMANYREFS" [symbol(#ETOOMANYREFS)]
    | "#EWOULDBLOCK" [symbol(#EWOULDBLOCK)] | "#EXDEV" [symbol(#EXDEV)]
endmodule

module K-REFLECTION
  imports BASIC-K
  imports STRING

  syntax IOError ::= #noParse(String) [symbol(#noParse)]

  syntax {Sort} String ::= #unparseKORE(Sort) [hook(KREFLECTION.printKORE), function]
  syntax List ::= "#argv" "(" ")"             [hook(KREFLECTION.argv), function]
  syntax String ::=
      #sort(K)                     [hook(KREFLECTION.sort), function]
    | "#kompiledDirectory" "(" ")" [hook(KREFLECTION.kompiledDir), function]
  syntax KItem ::=
      getsymbol(K)   [hook(KREFLECTION.getKLabel), function]
    | #fresh(String) [hook(KREFLECTION.fresh), function, impure]
  syntax K ::=
      "#configuration" [hook(KREFLECTION.configuration), function, impure]
    | #getenv(String)  [hook(KREFLECTION.getenv), function, impure]
endmodule
