using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.Features.Access;
using Delphi.Model.Payloads;
using Microsoft.Extensions.Logging;

namespace Delphi.Features.RemoteWorkers.WorkerSide;

/// <summary>The server has answered a worker with an error that trying again would not change.</summary>
internal sealed class WorkerRefusedException(HttpStatusCode status, string detail) : Exception(detail)
{
    public HttpStatusCode Status => status;
}

/// <summary>A remote worker's calls to its tenant's routes. A call is repeated for as long as the server is away.</summary>
internal sealed partial class WorkerConnection(
    IHttpClientFactory clients, RemoteWorkerOptions options, TimeProvider clock, ILogger<WorkerConnection> logger)
{
    public const string ClientName = "Delphi.Worker";

    private const int MaxFaultsAboutTask = 4;

    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(90);
    private static readonly Backoff RetryBackoff = Backoff.Exponential(TimeSpan.FromMilliseconds(100), maxDelay: TimeSpan.FromSeconds(5));
    private static readonly JsonSerializerOptions Json = new(PayloadSerializer.CreateDefaults())
    {
        MaxDepth = 1024,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private string _secret = options.Token!.Trim();
    private volatile bool _hasReachedDelphi;

    /// <summary>Spends the token on this worker's key. That is safe to repeat, so every start does it.</summary>
    public async Task EnrolAsync(CancellationToken cancellation)
    {
        if (Secrets.HasForm(_secret, WorkerRegistry.TokenPrefix))
        {
            _secret = (await CallAsync<Enrolment>("enrol", new Enrol(WorkerKeyFile.ReadOrCreate(options.KeyDirectory, _secret)), cancellation)).Key;
        }
    }

    /// <exception cref="WorkerRefusedException">The server said no.</exception>
    public Task<T> CallAsync<T>(string path, object body, CancellationToken cancellation, TimeSpan? timeout = null) =>
        RepeatAsync<T>(new(path, body, timeout ?? LongestCall), maxFaults: null, cancellation);

    /// <param name="poll">What it asks for.</param>
    /// <param name="idle">How long the worker has had no task.</param>
    /// <param name="cancellation">Stops the waiting.</param>
    public Task<Polled> PollAsync(Poll poll, TimeSpan idle, CancellationToken cancellation) =>
        RepeatAsync<Polled>(new("poll", poll, LongestCall, idle), maxFaults: null, cancellation);

    /// <summary>Also gives up on a request that keeps making the server fail, since the task's lease would be renewed for ever.</summary>
    public Task<T> CallAboutAsync<T>(RemoteTask task, string path, object body, CancellationToken cancellation) =>
        RepeatAsync<T>(new($"tasks/{task.TaskId}/{path}", body, LongestCall), MaxFaultsAboutTask, cancellation);

    [LoggerMessage(LogLevel.Warning, "{Url} cannot be used. The worker keeps trying.")]
    private static partial void ServerAway(ILogger logger, Exception error, Uri url);

    private static async Task<T?> ReadAsync<T>(HttpResponseMessage response, CancellationToken cancellation)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(await response.Content.ReadAsStreamAsync(cancellation), Json, cancellation);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private async Task<T> RepeatAsync<T>(WorkerRequest call, int? maxFaults, CancellationToken cancellation)
    {
        for (var (tries, faults) = (1, 0); ; tries++)
        {
            try
            {
                return await SendAsync<T>(call, cancellation);
            }
            catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
            {
                cancellation.ThrowIfCancellationRequested();
                if (error is HttpRequestException { StatusCode: HttpStatusCode.InternalServerError } && ++faults == maxFaults)
                {
                    throw new WorkerRefusedException(HttpStatusCode.InternalServerError, error.Message);
                }

                if (tries % 12 == 1)
                {
                    ServerAway(logger, error, options.Url!);
                }

                await Task.Delay(RetryBackoff.Before(Math.Min(tries, 100), Random.Shared.NextDouble()), clock, cancellation);
            }
        }
    }

    private async Task<T> SendAsync<T>(WorkerRequest call, CancellationToken cancellation)
    {
        using var http = clients.CreateClient(ClientName);
        http.Timeout = call.Timeout;
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{options.Url!.AbsoluteUri.TrimEnd('/')}/worker/{call.Path}")
        {
            Content = new ByteArrayContent(JsonSerializer.SerializeToUtf8Bytes(call.Body, Json))
            {
                Headers = { ContentType = new("application/json") },
            },
            Headers = { Authorization = new("Bearer", _secret) },
        };
        if (call.Idle is { } idle)
        {
            request.Headers.Add(Poll.IdleHeader, idle.TotalSeconds.ToString("F1", CultureInfo.InvariantCulture));
        }

        using var response = await http.SendAsync(request, cancellation);
        if (response.IsSuccessStatusCode && await ReadAsync<T>(response, cancellation) is { } answer)
        {
            _hasReachedDelphi = true;
            return answer;
        }

        var status = response.StatusCode;
        var mayPass = (int)status is >= 500 or 408 or 423 or 429;
        if (!response.IsSuccessStatusCode && await ReadAsync<Problem>(response, cancellation) is { } problem)
        {
            // Only an instance of release 1 says this, of a member that is newer. It is about to be replaced, and the next will take the call.
            var isTooOld = problem.Detail.Contains("could not be mapped to any .NET member", StringComparison.Ordinal);
            throw mayPass || isTooOld ? new HttpRequestException(problem.Detail, null, status) : new WorkerRefusedException(status, problem.Detail);
        }

        // Once the address is known to be right, this is something in front of the app, as during a deploy.
        var unexpected = $"{request.RequestUri} answered {(int)status}, and not as Delphi does.";
        throw mayPass || (_hasReachedDelphi && status != HttpStatusCode.RequestEntityTooLarge)
            ? new HttpRequestException(unexpected)
            : new WorkerRefusedException(status, $"{unexpected} Check DelphiWorker:Url.");
    }

    private sealed record WorkerRequest(string Path, object Body, TimeSpan Timeout, TimeSpan? Idle = null);

    private sealed record Problem(string Detail);
}
