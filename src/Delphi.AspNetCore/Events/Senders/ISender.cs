using System.Text.Json;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>One sender's conventions.</summary>
internal interface ISender
{
    /// <summary>Whether the request was made by somebody who has the secret. Nothing is parsed for this but headers.</summary>
    bool IsGenuine(Delivery delivery, string secret);

    /// <summary>When a genuine request was signed, in seconds since 1970, if the signature covers that.</summary>
    long? SignedAt(Delivery delivery) => null;

    /// <summary>Reads a genuine request.</summary>
    Contents Read(Delivery delivery);
}

/// <summary>What a request to a webhook holds.</summary>
internal abstract record Contents
{
    /// <param name="Type">The sender's name for the kind of event, if it has one.</param>
    /// <param name="Id">What a redelivery has in common with the first.</param>
    /// <param name="Payload">What triggers are given.</param>
    public sealed record Event(string? Type, string Id, JsonElement Payload) : Contents;

    /// <summary>Items are read one by one, so that a bad one does not take the others with it.</summary>
    public sealed record Batch(JsonElement Items, Func<JsonElement, Event> Read) : Contents;

    /// <summary>No event, but Event Grid's question whether the subscription is wanted.</summary>
    public sealed record Validation(string Code) : Contents;
}
