using Delphi.AspNetCore.Access;

namespace Delphi.AspNetCore.Requests;

/// <summary>What a route takes and gives. The OpenAPI document is made from these, and a query is checked against them.</summary>
internal sealed class ApiRoute(string method, string pattern, AccessLevel access)
{
    public string Method => method;

    /// <summary>Its method, and HEAD if it answers that too.</summary>
    public required string[] Methods { get; init; }

    public string Pattern => pattern;

    public AccessLevel Access => access;

    public string? Summary { get; private set; }

    public Type? Body { get; private set; }

    public Type? Reply { get; private set; }

    public int Status { get; private set; } = StatusCodes.Status200OK;

    public string MediaType { get; private set; } = "application/json";

    public string[] Parameters { get; private set; } = [];

    public string[] Headers { get; private set; } = [];

    public ApiRoute Does(string summary) => With(Summary = summary);

    public ApiRoute Takes<T>() => With(Body = typeof(T));

    public ApiRoute Gives<T>(int status = StatusCodes.Status200OK) => With((Reply, Status) = (typeof(T), status));

    public ApiRoute GivesNothing() => With(Status = StatusCodes.Status204NoContent);

    public ApiRoute GivesEvents() => With((Reply, MediaType) = (typeof(string), EventWriter.MediaType)).Header(EventWriter.LastEventId);

    public ApiRoute Query(params string[] names) => With(Parameters = names);

    public ApiRoute Header(string name) => With(Headers = [.. Headers, name]);

    private ApiRoute With<T>(T _) => this;
}
