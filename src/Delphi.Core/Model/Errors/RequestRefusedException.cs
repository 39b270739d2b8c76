namespace Delphi;

/// <summary>A workflow has refused a request. A graph's handler throws it to refuse one, and the sender gets it.</summary>
public sealed class RequestRefusedException : DelphiException
{
    /// <summary>Refuses a request. The run goes on.</summary>
    /// <param name="reason">What the sender is told.</param>
    public RequestRefusedException(string reason)
        : base(reason)
    {
    }
}
