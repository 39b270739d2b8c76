using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Delphi.Model.Definitions;
using Delphi.Model.State;

namespace Delphi.UnitTests.Model.State;

public sealed class RunStateCopyTests
{
    private const string Simple = """{"steps":"Cr","attempts":[1,1],"work":[{"node":1,"attempt":1,"lease":7}],"sequence":4}""";

    private static readonly Type[] Immutable =
        [typeof(Permit), typeof(Call), typeof(NodeSpec), typeof(FlowLimit), typeof(Ticket), typeof(FailedRollback)];

    public static TheoryData<string> Members => [.. typeof(RunState).GetProperties().Where(CanChange).Select(member => member.Name)];

    [Theory]
    [MemberData(nameof(Members))]
    public void A_copy_shares_no_member_that_can_change(string name)
    {
        var (member, json) = (typeof(RunState).GetProperty(name)!, JsonNode.Parse(Simple)!);
        json[name == nameof(RunState.Generations) ? "reruns" : $"{char.ToLowerInvariant(name[0])}{name[1..]}"] ??= JsonNode.Parse(
            member.PropertyType == typeof(Saga) ? """{"stack":[],"undone":[]}""" : member.PropertyType.Name == "List`1" ? "[]" : "{}");
        var state = RunState.Parse(json.ToJsonString());

        var copy = state.Copy();

        Assert.NotNull(member.GetValue(state));
        Assert.NotSame(member.GetValue(state), member.GetValue(copy));
        Assert.NotSame(state.Work[0], copy.Work[0]);
        Assert.Equal(state.ToJson(), copy.ToJson());
    }

    [Theory]
    [InlineData(Simple)]
    [InlineData("""{"format":2,"steps":".","attempts":[0],"work":[],"fanOuts":{"0":{"total":0,"unfinished":[]}},"keptKeys":[]}""")]
    public void A_state_is_written_in_the_form_that_it_was_read(string json) => Assert.Equal(json, RunState.Parse(json).Copy().ToJson());

    [Fact]
    public void Work_has_nothing_that_a_shallow_copy_would_share() => Assert.DoesNotContain(typeof(Work).GetProperties(), CanChange);

    [Fact]
    public void What_a_copy_shares_cannot_change() => Assert.All(
        Immutable.SelectMany(type => type.GetProperties()).Select(member => member.SetMethod).OfType<MethodInfo>(),
        setter => Assert.Contains(typeof(IsExternalInit), setter.ReturnParameter.GetRequiredCustomModifiers()));

    // A list of limits is only ever replaced.
    private static bool CanChange(PropertyInfo member) => !member.PropertyType.IsValueType && !Immutable.Contains(member.PropertyType)
        && member.PropertyType != typeof(string) && member.PropertyType != typeof(FlowLimit[]);
}
