using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi;

/// <summary>A signal or a request that a workflow takes.</summary>
public sealed class MessageDetails
{
    internal MessageDetails(string name, Type data, Type? reply, PayloadSerializer serializer)
    {
        (Name, DataSchema) = (name, PayloadSerializer.Parse(serializer.SchemaOf(data)));
        ReplySchema = reply is null ? null : PayloadSerializer.Parse(serializer.SchemaOf(reply));
    }

    /// <summary>Its name.</summary>
    public string Name { get; }

    /// <summary>The JSON schema of what is sent.</summary>
    public JsonElement DataSchema { get; }

    /// <summary>The JSON schema of a request's reply; null for a signal.</summary>
    public JsonElement? ReplySchema { get; }
}
