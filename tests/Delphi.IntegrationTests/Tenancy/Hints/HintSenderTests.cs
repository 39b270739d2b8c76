using Delphi.Tenancy.Hints;
using Microsoft.Extensions.Logging.Abstractions;

namespace Delphi.IntegrationTests.Tenancy.Hints;

public sealed class HintSenderTests
{
    private readonly FakeTarget _target = new();
    private readonly HintSender _sender;

    public HintSenderTests() => _sender = new(new(_target), TimeProvider.System, NullLogger<HintSender>.Instance);

    [Fact]
    public async Task Hints_made_while_one_is_on_its_way_go_as_one_after_it()
    {
        var gate = new Gate();
        _target.Answer = _ => gate.PassAsync(Task.CompletedTask);
        _sender.Announce("acme");
        await gate.UntilArrivalsAsync();

        Parallel.For(0, 1000, _ => _sender.Announce("acme"));
        gate.Open();
        await _sender.FlushAsync(CancellationToken.None).WaitAsync(RunWaits.MaxWait);

        Assert.Equal(["acme", "acme"], _target.Dispatched);
    }

    [Fact]
    public async Task A_failed_hint_is_tried_again_and_a_refused_one_is_not()
    {
        _target.Answer = tenant => tenant == "refused" ? throw new DispatchRefusedException("No.")
            : _target.Dispatched.Count(each => each == tenant) < 3 ? throw new HttpRequestException("Not now.")
            : Task.FromResult(Task.CompletedTask);

        await _sender.SendAsync("refused");
        await _sender.SendAsync("acme");

        await Wait.UntilAsync(() => _target.Dispatched.Count >= 4, "three tries");
        Assert.Equal(["refused", "acme", "acme", "acme"], _target.Dispatched);
    }

    [Fact]
    public async Task Tenants_that_never_stop_hinting_do_not_crowd_out_another()
    {
        const int Busy = 48;
        var quiet = new TaskCompletionSource();
        _target.Answer = tenant =>
        {
            if (tenant == "quiet" || quiet.Task.IsCompleted)
            {
                quiet.TrySetResult();
            }
            else
            {
                _sender.Announce(tenant);
            }

            return Task.FromResult(quiet.Task);
        };
        Parallel.For(0, Busy, n => _sender.Announce($"busy{n}"));
        await Wait.UntilAsync(() => _target.Dispatched.Distinct().Count() == Busy, "each busy tenant to have had a turn");

        _sender.Announce("quiet");
        var before = _target.Dispatched.Count;
        await quiet.Task.WaitAsync(RunWaits.MaxWait);

        Assert.True(_target.Dispatched.TakeWhile(tenant => tenant != "quiet").Count() - before <= 2 * Busy);
    }
}
