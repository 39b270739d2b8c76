using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.Hosting;
using Delphi.Model.Errors;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.Requests;

/// <summary>One request that has passed its access check.</summary>
/// <param name="context">The request.</param>
/// <param name="root">The host's client.</param>
/// <param name="caller">Who made it.</param>
/// <param name="revocations">Ends responses that outlast their callers' rights.</param>
internal sealed class ApiCall(HttpContext context, DelphiClient root, Caller caller, RevocationMonitor revocations)
{
    public HttpContext Context => context;

    public CancellationToken Aborted => context.RequestAborted;

    public Caller Caller => caller;

    /// <summary>The JSON that the request carried, once it has been read.</summary>
    public JsonElement? Sent { get; set; }

    /// <summary>A client for the tenant in the path, which acts as the caller and hides sensitive fields.</summary>
    public DelphiClient Client =>
        field ??= root.ForExternalCaller(
            Route("tenant"), Header("Delphi-Actor") is { } actor ? $"{Checked(actor)} (via {caller.Name})" : caller.Name);

    /// <summary>The run in the path.</summary>
    public RunHandle<JsonElement> Run => Client.GetRun(Id("run"));

    /// <summary>One of the run's streams, ready to be read.</summary>
    public async Task<RunStream<JsonElement>> OpenStreamAsync(string name)
    {
        var stream = Run.Stream<JsonElement>(name);
        await Client.LoadSensitiveFieldsAsync(Aborted);
        return stream;
    }

    /// <summary>Every response that may stay open needs this, since its caller was checked only at its start.</summary>
    public ValueTask<RevocationMonitor.OpenResponse> WatchAccessAsync() => revocations.BeginAsync(Client, caller, Aborted);

    /// <inheritdoc cref="HttpSlots.TryWait"/>
    public IDisposable? TryWait() => root.Services.GetRequiredService<HttpSlots>().TryWait();

    /// <summary>The id in the path, which is that of a <paramref name="thing"/>.</summary>
    public Guid Id(string thing) => Guid.TryParse(Route("id"), out var id)
        ? id
        : throw new DelphiNotFoundException($"There is no {thing} '{StorableText.Clean(Route("id"), 100)}': its id would be a UUID.");

    /// <summary>The query string, which may hold only the parameters that the route declares.</summary>
    /// <param name="ofPage">The parameters where the dashboard serves the same handler, since its routes declare none.</param>
    public QueryReader Query(params ApiParameter[] ofPage) =>
        new(context.Request.Query, context.GetEndpoint()?.Metadata.GetMetadata<ApiRoute>()?.Parameters ?? ofPage);

    public string Route(string name) => (string)context.Request.RouteValues[name]!;

    public string? Header(string name) => context.Request.Headers[name] switch
    {
        [] => null,
        [var value] => value,
        _ => throw new DelphiValidationException($"The header {name} is given more than once."),
    };

    /// <summary>The body, which must be JSON.</summary>
    public async Task<JsonElement> ReadJsonAsync(bool isOptional = false) =>
        (Sent = await JsonBody.ReadAsync(context.Request, root.Serializer.Limits) ?? (isOptional ? JsonElement.Parse("{}") : default(JsonElement?)))
        ?? throw new DelphiValidationException("The request has no body. Send JSON; {} if there is nothing to say.");

    /// <summary>The body as one of the API's own types, none of whose fields may be unknown. An empty body counts as <c>{}</c>.</summary>
    public async Task<T> ReadAsync<T>()
    {
        // A generated client sends null for a body that is left out.
        Sent = await JsonBody.ReadAsync(context.Request, root.Serializer.Limits, isEnvelope: true);
        var json = Sent is { ValueKind: not JsonValueKind.Null } body ? body.GetRawText() : "{}";
        return (T)ApiJson.Requests.ReadSent(json, typeof(T), "The request");
    }

    /// <summary>An error as the log may have it. A validator or a constructor that throws often quotes the value that it was sent.</summary>
    public Exception Loggable(Exception error) =>
        Sent is { } body ? RedactedException.InPlaceOf(error, text => root.Catalog.RedactionAnywhere.Text(text, [body.GetRawText()])) : error;

    public Task ReplyAsync<T>(T body, int status = StatusCodes.Status200OK)
    {
        context.Response.StatusCode = status;
        return context.Response.WriteAsJsonAsync(body, ApiJson.Options, Aborted);
    }

    /// <summary>Answers 202 with a new run's id and address.</summary>
    public Task ReplyStartedAsync(RunHandle run)
    {
        var pattern = ((RouteEndpoint)context.GetEndpoint()!).RoutePattern.RawText!;
        var below = pattern.AsSpan(pattern.LastIndexOf(ApiRoutes.Tenant, StringComparison.Ordinal) + ApiRoutes.Tenant.Length).Count('/');
        context.Response.Headers.Location = $"{context.Request.PathAbove(below)}/runs/{run.Id}";
        return ReplyAsync(new RunReference(run.Id), StatusCodes.Status202Accepted);
    }

    // A long name must not push the part that is checked out of the history.
    private static string Checked(string actor)
    {
        const int Longest = 200;
        return actor.Length <= Longest ? actor : throw new DelphiValidationException($"The header Delphi-Actor is over {Longest} characters long.");
    }
}

internal sealed record RunReference(Guid RunId);
