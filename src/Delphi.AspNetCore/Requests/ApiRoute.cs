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

    /// <summary>The operation's id, which generated clients name a method after. Like the route, it must be kept.</summary>
    public string? Name { get; private set; }

    public string? Summary { get; private set; }

    public Type? Body { get; private set; }

    public Type? Reply { get; private set; }

    public int Status { get; private set; } = StatusCodes.Status200OK;

    public string MediaType { get; private set; } = "application/json";

    public Type IdType { get; private set; } = typeof(Guid);

    public ApiParameter[] Parameters { get; private set; } = [];

    public ApiParameter[] Headers { get; private set; } = [];

    public ApiRoute Does(string name, string summary) => With((Name, Summary) = (name, summary));

    public ApiRoute Takes<T>() => With(Body = typeof(T));

    public ApiRoute Gives<T>(int status = StatusCodes.Status200OK) => With((Reply, Status) = (typeof(T), status));

    public ApiRoute GivesNothing() => With(Status = StatusCodes.Status204NoContent);

    public ApiRoute GivesEvents() => With((Reply, MediaType) = (typeof(string), EventWriter.MediaType)).Header<int>(EventWriter.LastEventId);

    /// <summary>Says that the path's <c>{id}</c> is not a UUID.</summary>
    public ApiRoute HasTextId() => With(IdType = typeof(string));

    /// <summary>Adds parameters, which <see cref="QueryReader"/> then reads only as <typeparamref name="T"/>.</summary>
    public ApiRoute Query<T>(params string[] names) => With(Parameters = [.. Parameters, .. names.Select(name => new ApiParameter(name, typeof(T)))]);

    /// <summary>Adds a parameter that is true or left out.</summary>
    public ApiRoute Flag(string name) => With(Parameters = [.. Parameters, new(name, typeof(bool), IsFlag: true)]);

    public ApiRoute Query(ApiParameter parameter) => With(Parameters = [.. Parameters, parameter]);

    public ApiRoute Requires(string name) =>
        With(Parameters = Array.ConvertAll(Parameters, each => each.Name == name ? each with { IsRequired = true } : each));

    public ApiRoute Paged() => Query<string>("cursor").Query<int>("limit");

    public ApiRoute Header(string name) => Header<string>(name);

    public ApiRoute Header<T>(string name) => With(Headers = [.. Headers, new(name, typeof(T))]);

    private ApiRoute With<T>(T _) => this;
}
