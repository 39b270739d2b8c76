using Microsoft.Extensions.DependencyInjection;

namespace Delphi.UnitTests.Agents;

public sealed class SkillRegistrationTests
{
    [Theory]
    [InlineData("pay", "Pays.", "already a skill named 'pay'")]
    [InlineData("pay now", "Pays.", "letters, digits")]
    [InlineData("", "Pays.", "1 to 64")]
    [InlineData("refund", " ", "description")]
    public void A_skill_needs_a_description_and_a_name_of_its_own_that_providers_accept(string name, string description, string error)
    {
        var services = new ServiceCollection().AddSkill<Pay, int, string>("pay", "Pays.");

        Assert.Contains(error, Assert.Throws<ArgumentException>(() => services.AddSkill<Pay, int, string>(name, description)).Message);
    }

    private sealed class Pay : IStep<int, string>
    {
        public Task<string> RunAsync(int input, StepContext context) => Task.FromResult($"{input}");
    }
}
