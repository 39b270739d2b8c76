using Delphi.Features.Actions;

namespace Delphi.UnitTests.Features.Actions;

public sealed class ActionKeyTests
{
    [Fact]
    public void An_actions_key_never_changes_between_releases() =>
        Assert.Equal("32f5f0ed-c430-3497-880c-f979c0b0510b", ActionRequest.IdOf("acme", "bank", "charge", "order-1").ToString());
}
