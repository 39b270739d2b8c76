using System.Text;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>Signs the time and the body, once with each secret that is in force: <c>t=1700000000,v1=…,v1=…</c>.</summary>
internal sealed class StripeSender : ISender
{
    public bool IsGenuine(Delivery delivery, string secret) => SignedAt(delivery) is { } time
        && Signatures.AnyMatches(Entries(delivery, "v1="), Encoding.UTF8.GetBytes(secret), $"{time}.", delivery.Body);

    public long? SignedAt(Delivery delivery) => Signatures.Seconds(Entries(delivery, "t=").FirstOrDefault());

    public Contents Read(Delivery delivery)
    {
        var json = delivery.Json();
        return new Contents.Event(json.RequiredText("type"), json.RequiredText("id"), json);
    }

    private static IEnumerable<string> Entries(Delivery delivery, string label) =>
        Signatures.Labelled(delivery.Header("Stripe-Signature"), ',', label);
}
