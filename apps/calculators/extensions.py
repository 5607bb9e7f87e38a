from apps.core.registry import Section, add_link

add_link(Section.SITE, "Calculators", "calculators:calculators", 60)
