using System.Text.Json;
using Delphi.Client.Runs;
using Delphi.Runtime.Attempts;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi;

public abstract partial class RunHandle
{
    /// <summary>Sends a signal. It is kept, in order, until a step or handler takes it. If none will, a warning is logged.</summary>
    /// <typeparam name="T">The signal's data.</typeparam>
    /// <param name="signal">The signal.</param>
    /// <param name="data">Its data.</param>
    /// <param name="idempotencyKey">A later signal of this name and key to this run is ignored.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task SignalAsync<T>(Signal<T> signal, T data, string? idempotencyKey = null, CancellationToken cancellationToken = default)
    {
        if ((await SendSignalAsync(signal, data, idempotencyKey, cancellationToken)).Warning is { } warning)
        {
            Client.Services.GetRequiredService<ILogger<DelphiClient>>().SignalUnexpected(Id, warning);
        }
    }

    /// <summary>The same, but it gives the warning to the caller.</summary>
    /// <typeparam name="T">The signal's data.</typeparam>
    /// <param name="signal">The signal.</param>
    /// <param name="data">Its data.</param>
    /// <param name="idempotencyKey">A later signal of this name and key to this run is ignored.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<SignalReceipt> SendSignalAsync<T>(
        Signal<T> signal, T data, string? idempotencyKey = null, CancellationToken cancellationToken = default)
    {
        var (json, tenant) = (Write(signal, data, idempotencyKey, "signal"), await TenantAsync(cancellationToken));
        return new(Id, await tenant.Operations.SignalAsync(Id, signal.Name, json, idempotencyKey, Client.Actor, cancellationToken));
    }

    /// <summary>Sends a request, and waits for the run's reply. The wait holds no connection.</summary>
    /// <typeparam name="TData">What is sent.</typeparam>
    /// <typeparam name="TReply">What is replied.</typeparam>
    /// <param name="request">The request.</param>
    /// <param name="data">Its data.</param>
    /// <param name="idempotencyKey">A later request of this name and key to this run is not handled, and gets the first one's reply.</param>
    /// <param name="cancellationToken">Stops the waiting. The run handles the request all the same.</param>
    /// <exception cref="RequestRefusedException">The workflow refused it.</exception>
    public async Task<TReply> RequestAsync<TData, TReply>(
        Request<TData, TReply> request, TData data, string? idempotencyKey = null, CancellationToken cancellationToken = default) =>
        await (await SendAsync(request, data, idempotencyKey, cancellationToken))(cancellationToken);

    /// <summary>Answers a step that is waiting for a person. Only the first answer is taken.</summary>
    /// <typeparam name="T">The step's answer type, or <see cref="JsonElement"/>.</typeparam>
    /// <param name="step">The step's name.</param>
    /// <param name="answer">The answer.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    /// <exception cref="DelphiValidationException">The answer is not valid, and the step goes on waiting.</exception>
    public async Task AnswerAsync<T>(string step, T answer, CancellationToken cancellationToken = default)
    {
        Serializer.Limits.CheckName("The step's name", step);
        Client.RefuseMasks(answer);
        var json = Serializer.Write(answer, typeof(T), $"The answer to '{step}'");
        await (await TenantAsync(cancellationToken)).Operations.AnswerAsync(Id, step, json, Client.Actor, cancellationToken);
    }

    /// <summary>Stores a request, and gives what waits for its reply.</summary>
    internal async Task<Func<CancellationToken, Task<TReply>>> SendAsync<TData, TReply>(
        Request<TData, TReply> request, TData data, string? idempotencyKey, CancellationToken cancellation)
    {
        var (json, tenant) = (Write(request, data, idempotencyKey, "request"), await TenantAsync(cancellation));
        var sent = await tenant.Operations.RequestAsync(Id, request.Name, json, idempotencyKey, Client.Actor, cancellation);
        return async waiting => Serializer.ReadOwn<TReply>(
            await StepWaits.ForRunAsync(ReplyWaiter.WaitAsync(tenant, Id, sent, Client.Redacts, waiting)), $"The reply to '{request.Name}'");
    }

    private string Write<T>(Signal signal, T data, string? idempotencyKey, string noun)
    {
        Serializer.Limits.CheckName($"The {noun}'s name", signal.Name);
        if (idempotencyKey is not null)
        {
            Serializer.Limits.CheckKey("The idempotency key", idempotencyKey);
        }

        Client.RefuseMasks(data);
        return Serializer.Write(data, typeof(T), $"The {noun} '{signal.Name}'");
    }
}
