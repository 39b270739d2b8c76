using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>The bounds of the buffer that holds buffered starts until they are written.</summary>
public sealed class BufferOptions
{
    /// <summary>The most starts that this process, and apart from it Redis, may hold. 50,000 by default.</summary>
    [Range(1, int.MaxValue)]
    public int MaxStarts { get; set; } = 50_000;

    /// <summary>The most bytes of input among them. 64 MiB by default.</summary>
    [Range(1, long.MaxValue)]
    public long MaxBytes { get; set; } = 64 * 1024 * 1024;

    /// <summary>How long a start waits for room before it is refused with <see cref="DelphiBusyException"/>. 1 second by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "01:00:00")]
    public TimeSpan WaitForRoom { get; set; } = TimeSpan.FromSeconds(1);
}

/// <summary>The buffer of starts is full. No run was made; try again shortly.</summary>
public sealed class DelphiBusyException : DelphiException
{
    internal DelphiBusyException(string message)
        : base(message)
    {
    }
}
