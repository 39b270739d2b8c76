using Delphi.Authoring.Workflows;

namespace Delphi;

/// <summary>A signal whose sender waits for a reply. Declare it once, and use it both to handle and to send.</summary>
/// <typeparam name="TData">What is sent.</typeparam>
/// <typeparam name="TReply">What is replied.</typeparam>
/// <param name="name">The name that senders use.</param>
public sealed class Request<TData, TReply>(string name) : Signal(name, typeof(TData))
{
    internal override Type ReplyType => typeof(TReply);
}

/// <summary>A request that an async method has taken. Its sender waits until the method replies or refuses.</summary>
/// <typeparam name="TData">What was sent.</typeparam>
/// <typeparam name="TReply">What is replied.</typeparam>
public sealed class ReceivedRequest<TData, TReply>
{
    private readonly IReplier _replier;

    internal ReceivedRequest(TData data, IReplier replier) => (Data, _replier) = (data, replier);

    /// <summary>What was sent.</summary>
    public TData Data { get; }

    /// <summary>Replies. The sender hears once that is stored, along with whatever the method publishes before it next waits.</summary>
    /// <param name="reply">The reply.</param>
    public void Reply(TReply reply) => _replier.Reply(reply, typeof(TReply));

    /// <summary>Refuses. The sender gets a <see cref="RequestRefusedException"/>, and the run goes on.</summary>
    /// <param name="reason">What the sender is told.</param>
    public void Refuse(string reason) => _replier.Refuse(reason);
}
