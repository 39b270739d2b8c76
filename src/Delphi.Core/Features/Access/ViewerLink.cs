namespace Delphi;

/// <summary>An address at which anybody who has it can follow one run's events, or one stream, until it expires.</summary>
public sealed class ViewerLink
{
    internal ViewerLink(string path, DateTimeOffset expiresAt) => (Path, ExpiresAt) = (path, expiresAt);

    /// <summary>The address from <c>/api</c> on, with its secret in the query.</summary>
    public string Path { get; }

    /// <summary>When it stops working.</summary>
    public DateTimeOffset ExpiresAt { get; }
}
