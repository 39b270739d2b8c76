namespace Delphi.Store.Timing;

/// <summary>A linked token source whose timer follows a given clock, which the platform's linked sources cannot do.</summary>
internal sealed class LinkedTimeout : CancellationTokenSource
{
    private readonly CancellationTokenRegistration[] _links;

    public LinkedTimeout(TimeSpan timeout, TimeProvider clock, params CancellationToken[] linked)
        : base(timeout, clock) =>
        _links = Array.ConvertAll(linked, token => token.UnsafeRegister(static source => ((LinkedTimeout)source!).Cancel(), this));

    protected override void Dispose(bool disposing)
    {
        // First, so that no callback can cancel a source that has been disposed of.
        Array.ForEach(_links, link => link.Dispose());
        base.Dispose(disposing);
    }
}
