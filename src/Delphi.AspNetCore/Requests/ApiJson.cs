using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Requests;

/// <summary>The API's own JSON, which a user's changes to payloads' JSON do not touch.</summary>
internal static class ApiJson
{
    public static JsonSerializerOptions Options { get; } = new(PayloadSerializer.CreateDefaults())
    {
        MaxDepth = 1024,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    };

    /// <summary>These must not forbid the fields that a later release adds.</summary>
    public static Schemas Schemas => field ??= new(new(Options) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Skip });

    public static PayloadSerializer Requests { get; } = new(Options, new());
}
